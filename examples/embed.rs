//! Satis as a library: solves a spec, plays its strategy for a few steps, and emits a controller.
//!
//! Run it with `cargo run --example embed`.

use satis::{Compiler, Options, Player, Target};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let spec = Compiler::new().define("N", 8).compile("store.satis", include_str!("store.satis"))?;
    println!("{}", spec.solve("Shop", &Options::new())?);

    let strategy = spec.build("Shop", Player::System, &Options::new())?;
    let mut play = strategy.play();
    for step in 0..10 {
        if play.turn() == strategy.player() {
            println!("the robot makes {} and is at {}", play.decide()?, play.state()["robot"]);
        } else {
            let moves = play.legal_moves();
            play.observe(&moves[step % moves.len()])?;
        }
    }

    println!("as Rust, the controller has {} bytes", strategy.emit(Target::Rust).len());
    Ok(())
}
