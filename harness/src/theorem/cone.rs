//! Whether some ops, each taken a whole number of times, cancel a given one.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::lattice::{Row, transposed, unit};

/// Counts, none negative and that of `wanted` positive, with which `vectors` sum to zero.
///
/// It is the first phase of the simplex method, in whole numbers, with Bland's rule so that it ends.
pub(super) fn cancelling(vectors: &[Row], wanted: usize) -> Option<Row> {
    let (k, target) = (vectors.len(), &vectors[wanted]);
    let opposite: Row = target.iter().map(|entry| -entry).collect();
    let mut counts = unit(k, wanted);
    if let Some(other) = vectors.iter().position(|vector| *vector == opposite) {
        counts[other] += u8::from(*target != opposite);
        return Some(counts);
    }
    // Each row is an equation: Σ count × entry = the last entry, which is kept at or above zero.
    let equation = |(row, goal): (Row, BigInt)| -> Row {
        let sign = if goal.is_negative() { -1 } else { 1 };
        row.into_iter().chain([goal]).map(|entry| entry * sign).collect()
    };
    let mut rows: Vec<Row> = transposed(vectors, target.len()).into_iter().zip(opposite).map(equation).collect();
    let mut shortfall: Row = (0..=k).map(|column| rows.iter().map(|row| &row[column]).sum()).collect();
    let mut basis: Vec<usize> = (k..k + rows.len()).collect();
    while let Some(column) = (0..k).find(|&column| shortfall[column].is_positive()) {
        let by_ratio = |&a: &usize, &b: &usize| {
            (&rows[a][k] * &rows[b][column]).cmp(&(&rows[b][k] * &rows[a][column])).then(basis[a].cmp(&basis[b]))
        };
        let leaving = (0..rows.len()).filter(|&row| rows[row][column].is_positive()).min_by(by_ratio)?;
        let pivot = rows[leaving].clone();
        let others = rows.iter_mut().enumerate().filter(|&(index, _)| index != leaving).map(|(_, row)| row);
        for row in others.chain([&mut shortfall]) {
            let times = row[column].clone();
            row.iter_mut().zip(&pivot).for_each(|(entry, other)| *entry = &*entry * &pivot[column] - &times * other);
            divide_out(row);
        }
        basis[leaving] = column;
    }
    shortfall[k].is_zero().then_some(())?;
    let solved = || rows.iter().zip(&basis).filter(|&(_, &column)| column < k);
    let scale = solved().fold(BigInt::from(1), |scale, (row, &column)| scale.lcm(&row[column]));
    counts[wanted] = scale.clone();
    solved().for_each(|(row, &column)| counts[column] += &row[k] * &scale / &row[column]);
    divide_out(&mut counts);
    Some(counts)
}

fn divide_out(row: &mut [BigInt]) {
    let common = row.iter().fold(BigInt::zero(), |common, entry| common.gcd(entry));
    if !common.is_zero() {
        row.iter_mut().for_each(|entry| *entry /= &common);
    }
}

#[cfg(test)]
mod tests {
    use super::super::lattice::dot;
    use super::*;
    use crate::subject::{Decisions, Rng};

    #[test]
    fn finds_counts_exactly_where_no_direction_only_grows() {
        let mut rng = Rng::new(4);
        for _ in 0..400 {
            let plain: Vec<[i64; 2]> = (0..1 + rng.below(5)).map(|_| [0; 2].map(|_| rng.below(7) as i64 - 3)).collect();
            let vectors: Vec<Row> = plain.iter().map(|vector| vector.map(BigInt::from).to_vec()).collect();
            let along = |[x, y]: [i64; 2], [a, b]: [i64; 2]| x * a + y * b;
            let mut directions = (-7..=7).flat_map(|x| (-7..=7).map(move |y| [x, y]));
            let only_grows =
                directions.any(|way| along(way, plain[0]) > 0 && plain.iter().all(|&vector| along(way, vector) >= 0));
            let counts = cancelling(&vectors, 0);
            assert_eq!(counts.is_none(), only_grows, "{plain:?}");
            if let Some(counts) = counts {
                assert!(counts[0].is_positive() && !counts.iter().any(Signed::is_negative));
                assert!(transposed(&vectors, 2).iter().all(|row| dot(row, &counts).is_zero()));
            }
        }
    }
}
