//! Writes the fuzz seeds: `cargo run --example fuzz_seeds -- FOLDER`. Scenarios suit every model, so one set does for all.

use std::path::PathBuf;

fn main() -> std::io::Result<()> {
    let folder = std::env::args_os()
        .nth(1)
        .map(PathBuf::from)
        .ok_or_else(|| std::io::Error::other("name the folder to write in"))?;
    std::fs::create_dir_all(&folder)?;
    let mut rng = fastrand::Rng::with_seed(0);
    for moves in [2, 3, 4, 6, 8, 12, 16, 24] {
        let bytes: Vec<u8> = (0..moves * 16).map(|_| rng.u8(..8)).collect();
        std::fs::write(folder.join(format!("{moves:02}-moves")), bytes)?;
    }
    Ok(())
}
