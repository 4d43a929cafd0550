//! Integer matrices in exact arithmetic: Hermite and Smith normal forms.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

pub(super) type Row = Vec<BigInt>;

pub(super) fn unit(length: usize, place: usize) -> Row {
    (0..length).map(|index| BigInt::from(u8::from(index == place))).collect()
}

pub(super) fn transposed(rows: &[Row], columns: usize) -> Vec<Row> {
    (0..columns).map(|column| rows.iter().map(|row| row[column].clone()).collect()).collect()
}

pub(super) fn subtract(row: &mut [BigInt], times: &BigInt, other: &[BigInt]) {
    if !times.is_zero() {
        row.iter_mut()
            .zip(other)
            .filter(|(_, other)| !other.is_zero())
            .for_each(|(entry, other)| *entry -= times * other);
    }
}

pub(super) fn dot(a: &[BigInt], b: &[BigInt]) -> BigInt {
    a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
}

/// Brings the first `columns` columns to Hermite normal form by row operations, and returns the
/// column of each pivot. Further columns go along, and so record what was done.
pub(super) fn hermite(rows: &mut [Row], columns: usize) -> Vec<usize> {
    let mut pivots = Vec::new();
    for column in 0..columns {
        let top = pivots.len();
        let nonzero =
            |rows: &[Row]| -> Vec<usize> { (top..rows.len()).filter(|&row| !rows[row][column].is_zero()).collect() };
        // Euclid's algorithm, on whole rows.
        while let Some(least) =
            nonzero(rows).into_iter().min_by(|&a, &b| rows[a][column].magnitude().cmp(rows[b][column].magnitude()))
        {
            rows.swap(top, least);
            if rows[top][column].is_negative() {
                rows[top].iter_mut().for_each(|entry| *entry = -&*entry);
            }
            let pivot = rows[top].clone();
            for (_, row) in rows.iter_mut().enumerate().filter(|&(index, _)| index != top) {
                let times = row[column].div_floor(&pivot[column]);
                subtract(row, &times, &pivot);
            }
            if nonzero(rows).len() == 1 {
                pivots.push(column);
                break;
            }
        }
    }
    pivots
}

/// ℤᵏ divided by `relations`, as one counter for each of k linear forms: the form, and its modulus,
/// which is 0 for ℤ. Each modulus divides the next.
pub(super) fn smith(relations: &[Row], k: usize) -> Vec<(Row, BigInt)> {
    let mut rows = relations.to_vec();
    let mut forms: Vec<Row> = (0..k).map(|place| unit(k, place)).collect();
    loop {
        let rank = hermite(&mut rows, k).len();
        rows.truncate(rank);
        // Column operations change the forms, so the two are reduced as one matrix.
        let mut joined: Vec<Row> =
            transposed(&rows, k).into_iter().zip(forms).map(|(column, form)| [column, form].concat()).collect();
        hermite(&mut joined, rank);
        forms = joined.iter().map(|row| row[rank..].to_vec()).collect();
        rows = transposed(&joined, rank);
        let is_diagonal = rows
            .iter()
            .enumerate()
            .all(|(index, row)| row.iter().enumerate().all(|(column, entry)| column == index || entry.is_zero()));
        let misfit = (1..rank).find(|&next| is_diagonal && !rows[next][next].is_multiple_of(&rows[next - 1][next - 1]));
        if let Some(next) = misfit {
            // Adding one column to the other lets the next round replace the two by their gcd and lcm.
            rows[next][next - 1] = rows[next][next].clone();
            let later = forms[next].clone();
            subtract(&mut forms[next - 1], &BigInt::from(-1), &later);
        } else if is_diagonal {
            let modulus = |index: usize| rows.get(index).map_or_else(BigInt::zero, |row| row[index].clone());
            return forms.into_iter().enumerate().map(|(index, form)| (form, modulus(index))).collect();
        }
    }
}

/// Shortens `row` by whole multiples of `others`, for as long as any helps. Returns whether any did.
pub(super) fn shorten(row: &mut Row, others: &[Row]) -> bool {
    let mut rounds = 0;
    loop {
        let mut changed = false;
        for other in others {
            let (along, length) = (dot(row, other), dot(other, other));
            if along.abs() * 2 > length {
                subtract(row, &(along * 2_u8 + &length).div_floor(&(length * 2_u8)), other);
                changed = true;
            }
        }
        // Nearly parallel rows converge slowly, and short is only a nicety.
        if !changed || rounds == 200 {
            return rounds > 0;
        }
        rounds += 1;
    }
}

/// Shorter rows that span the same lattice.
pub(super) fn shortened(rows: &[Row]) -> Vec<Row> {
    let mut rows = rows.to_vec();
    for _ in 0..50 {
        let mut changed = false;
        for _ in 0..rows.len() {
            let mut row = rows.remove(0);
            changed |= shorten(&mut row, &rows);
            rows.extend(row.iter().any(|entry| !entry.is_zero()).then_some(row));
        }
        if !changed {
            break;
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::subject::{Decisions, Rng};

    fn determinant(rows: &[Row]) -> BigInt {
        let minor = |skip: usize| -> Vec<Row> {
            rows[1..].iter().map(|row| [&row[..skip], &row[skip + 1..]].concat()).collect()
        };
        let term = |column: usize| {
            &rows[0][column] * determinant(&minor(column)) * if column.is_multiple_of(2) { 1 } else { -1 }
        };
        if rows.is_empty() { BigInt::from(1) } else { (0..rows.len()).map(term).sum() }
    }

    #[test]
    fn smith_form_divides_kills_the_relations_and_keeps_the_volume() {
        let mut rng = Rng::new(3);
        for _ in 0..300 {
            let (k, scale) = (1 + rng.below(5), BigInt::from(rng.pick(&[1, 6, u64::MAX])));
            let count = rng.pick(&[k, k, k - 1, k + 2]);
            let relations: Vec<Row> =
                (0..count).map(|_| (0..k).map(|_| (BigInt::from(rng.below(13)) - 6) * &scale).collect()).collect();
            let (forms, moduli): (Vec<Row>, Vec<BigInt>) = smith(&relations, k).into_iter().unzip();
            assert_eq!(determinant(&forms).abs(), BigInt::from(1));
            assert!(moduli.windows(2).all(|pair| pair[1].is_multiple_of(&pair[0])));
            for relation in &relations {
                assert!(forms.iter().zip(&moduli).all(|(form, modulus)| dot(form, relation).is_multiple_of(modulus)));
            }
            if count == k {
                assert_eq!(moduli.iter().product::<BigInt>(), determinant(&relations).abs());
            }
        }
    }
}
