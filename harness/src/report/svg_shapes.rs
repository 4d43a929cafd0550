//! The shapes of a space-time diagram.

/// In pixels.
pub(super) type Point = (usize, usize);

pub(super) fn arrow(from: Point, to: Point, dashed: bool) -> String {
    let ((x1, y1), (x2, y2)) = ((from.0 as f64, from.1 as f64), (to.0 as f64, to.1 as f64));
    // The arrow comes in level, so that its head is clear of the lane however long ago the op was made.
    let side = (x2 - x1).signum();
    let (tip, neck) = (x2 - side * 6.0, x2 - side * 13.0);
    format!(
        "<path class=\"arrow{}\" d=\"M{x1} {y1}C{} {y1} {} {y2} {neck} {y2}\"/><path class=\"head\" d=\"M{tip} {y2}L{neck} {}v8z\"/>\n",
        if dashed { " waits" } else { "" },
        x1 + side * 22.0,
        neck - side * 20.0,
        y2 - 4.0,
    )
}

pub(super) fn cross((x, y): Point, radius: usize) -> String {
    let side = 2 * radius;
    format!("<path class=\"fault\" d=\"M{} {}l{side} {side}m0 -{side}l-{side} {side}\"/>\n", x - radius, y - radius)
}
