//! A thousand guards, each a Rust struct with a script that waits across frames: `cargo run --example game`.

use weft::{Class, Handle, HostType, Object, Result, Task, Vm};

const GUARDS: u32 = 1000;

/// Each `yield` ends a guard's frame, and gives it the world of the next.
const SCRIPT: &str = r#"
fun wait(frames) {
  for (var i = 0; i < frames; i += 1) yield();
}

fun patrol(guard) {
  while (guard.alive) {
    while (guard.x < 10) {
      var world = yield();
      guard.x += guard.speed * world.seconds;
    }
    guard.damage(3);
    wait(5);
    guard.x = 0;
  }
  yield().bury(guard);
}
"#;

struct Guard {
    x: f64,
    speed: f64,
    health: u32,
}

impl HostType for Guard {
    const NAME: &str = "Guard";

    fn describe(class: &mut Class<Self>) {
        class.field("x", |guard| guard.x, |guard, x| guard.x = x);
        class.read_only("speed", |guard| guard.speed);
        class.read_only("alive", |guard| guard.health > 0);
        class.method("damage", |guard: &mut Guard, points: u32| guard.health = guard.health.saturating_sub(points));
    }
}

/// The game keeps this, and lends it to the scripts for one frame at a time.
struct World {
    seconds: f64,
    graves: u32,
}

impl HostType for World {
    const NAME: &str = "World";

    fn describe(class: &mut Class<Self>) {
        class.read_only("seconds", |world| world.seconds);
        class.method("bury", |world: &mut World, guard: &Guard| world.graves += u32::from(guard.health == 0));
    }
}

struct Game {
    vm: Vm,
    world: World,
    guards: Vec<(Handle, Task)>,
}

impl Game {
    fn new() -> Result<Self> {
        let mut vm = Vm::new()?;
        vm.register_type::<Guard>()?;
        vm.register_type::<World>()?;
        vm.eval::<()>(SCRIPT)?;
        let mut guards = Vec::new();
        for number in 0..GUARDS {
            let guard = vm.hold(Object(Guard { x: 0.0, speed: f64::from(1 + number % 4), health: 6 }))?;
            let task = vm.start("patrol", (&guard,))?;
            guards.push((guard, task));
        }
        Ok(Self { vm, world: World { seconds: 0.25, graves: 0 }, guards })
    }

    fn frame(&mut self) -> Result<()> {
        self.vm.scope(|scope| {
            let world = scope.lend(&mut self.world)?;
            self.guards.iter_mut().try_for_each(|(_, task)| scope.resume::<()>(task, &world).map(drop))
        })?;
        self.guards.retain(|(_, task)| !task.is_done());
        Ok(())
    }

    /// The health of all the guards together, read straight from their structs.
    fn health(&self) -> Result<u32> {
        self.guards.iter().map(|(guard, _)| Ok(self.vm.object::<Guard>(guard)?.health)).sum()
    }
}

/// Plays to the end, and tells the health and the graves after every twentieth frame.
fn play() -> Result<Vec<(u32, u32)>> {
    let (mut game, mut reports) = (Game::new()?, Vec::new());
    while !game.guards.is_empty() {
        (0..20).try_for_each(|_| game.frame())?;
        reports.push((game.health()?, game.world.graves));
    }
    Ok(reports)
}

fn main() -> Result<()> {
    play()?.iter().for_each(|(health, graves)| println!("{health} health, {graves} graves"));
    Ok(())
}

#[test]
fn the_fastest_guards_fall_first() -> Result<()> {
    assert_eq!(play()?, [(4500, 0), (2250, 500), (750, 750), (750, 750), (0, 1000)]);
    Ok(())
}
