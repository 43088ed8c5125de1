//! The passes from graph to graph, and what comes after them.

use expect_test::expect;

use super::{SETTINGS, Subject, slot};
use crate::load::jumps::thread_jumps;
use crate::load::layout::lay_out;
use crate::load::loops::mark_loops;
use crate::load::steps::merge_steps;
use crate::load::tails::duplicate_tails;
use crate::load::{Item, Liveness, SLOT, Settings, Start};

fn with_steps(script: &str) -> String {
    Subject::new(script).with(Settings { steps: true, ..SETTINGS }).after(&[merge_steps, thread_jumps])
}

#[test]
fn a_loop_is_rotated_and_gets_a_head() {
    let mut subject = Subject::new("fun f(n) { while (n < 9) n *= 2; return n; }");
    expect![[r#"
        b0:
        b1: unless less [-1] 9 goto b3
        b2: [-1] = multiply [-1] 2; goto b1
        b3: return [-1]
    "#]]
    .assert_eq(&subject.after(&[]));
    expect![[r#"
        b0:
        b1: if less [-1] 9 goto b2; goto b5
        b2: loop
        b3: [-1] = multiply [-1] 2
        b4: if less [-1] 9 goto b2
        b5: return [-1]
    "#]]
    .assert_eq(&subject.after(&[mark_loops]));
}

#[test]
fn a_loop_that_starts_with_a_call_is_only_marked() {
    expect![[r#"
        b0:
        b1: loop; [3] = call [-1]; unless truth [3] goto b3
        b2: goto b1
        b3: return nil
    "#]]
    .assert_eq(&Subject::new("fun f(g) { while (g()) {} }").after(&[mark_loops]));
}

#[test]
fn jumps_skip_empty_blocks_and_the_test_of_a_constant() {
    let mut subject =
        Subject::new("fun g(x) { if (x < 1) return true; return x.y; } fun f(x) { return g(x) ? 7 : 8; }");
    expect![[r#"
        b0: unless less [-1] 1 goto b2
        b1: [3] = move true; goto b3
        b2: [3] = getfield [-1]
        b3: unless truth [3] goto b5
        b4: return 7
        b5: return 8
    "#]]
    .assert_eq(&subject.after(&[]));
    expect![[r#"
        b0: unless less [-1] 1 goto b2
        b1: [3] = move true; goto b4
        b2: [3] = getfield [-1]
        b3: unless truth [3] goto b5
        b4: return 7
        b5: return 8
    "#]]
    .assert_eq(&subject.after(&[thread_jumps]));
}

#[test]
fn a_short_tail_is_copied_in_place_of_a_jump() {
    let script = "fun f(x) { if (x) x = 1; else x = 2; return x + x; }";
    expect![[r#"
        b0: unless truth [-1] goto b2
        b1: [-1] = move 1; [3] = add [-1] [-1]; return [3]
        b2: [-1] = move 2
        b3: [3] = add [-1] [-1]; return [3]
    "#]]
    .assert_eq(&Subject::new(script).after(&[thread_jumps, duplicate_tails]));
}

#[test]
fn steps_are_charged_together_ahead_of_a_store() {
    let script = "fun g(x) { return x + 1; } fun f(p) { while (p.x < 9) { p.x = g(p.x); if (p.y) p.y = g(g(0)); } }";
    expect![[r#"
        b0:
        b1: [3] = getfield [-1]; unless less [3] 9 goto b4
        b2: [5] = getfield [-1]; charge 2; [4] = add [5] 1; setfield [-1] [4]; [3] = getfield [-1]; unless truth [3] goto b1
        b3: charge 2; setfield [-1] 2; goto b1
        b4: charge 1; return nil
    "#]]
    .assert_eq(&with_steps(script));
}

#[test]
fn a_call_out_of_line_pays_what_is_owed_and_is_refunded() {
    expect![[r#"
        b0: unless guard [-1] goto b3
        b1: [4] = move 1
        b2: charge 2; [3] = add 1 [4]; return [3]
        b3 cold: charge 1; [4] = invoke [-1]; refund 2; goto b2
    "#]]
    .assert_eq(&with_steps("class A { m() { return 1; } } fun f(a) { return 1 + a.m(); }"));
}

#[test]
fn a_slot_is_live_from_its_write_to_its_last_read_on_any_path() {
    let script = "fun f(x, y) { var z = x.a; try { while (z) z = z.b; } catch (e) { return y; } return 0; }";
    let mut subject = Subject::new(script);
    let (items, _) = lay_out(subject.build(Start::Entry));
    let (mut actions, mut targets) = (Vec::new(), std::collections::HashMap::new());
    for item in &items {
        match item {
            Item::Action(action) => actions.push(action),
            Item::Label(label) => _ = targets.insert(*label, actions.len()),
        }
    }
    let slots = -2 * SLOT..8 * SLOT;
    let liveness = Liveness::new(&actions, slots.clone(), |_, label| targets[&label]);
    let line = |(index, action)| {
        let live = slots.clone().step_by(SLOT as usize).filter(|&it| liveness.live_before(index).contains(it));
        format!(
            "{index} {:<12} {}\n",
            String::from_iter(live.map(slot)),
            subject.describe(action, |it| targets[&it].to_string())
        )
    };
    expect![[r#"
        0 [-2][-1]     [3] = getfield [-2]
        1 [-1][3]      unless truth [3] goto 4
        2 [-1][3]      [3] = getfield [3]
        3 [-1][3]      if jump goto 1
        4              if jump goto 6
        5 [-1]         return [-1]
        6              return 0
    "#]]
    .assert_eq(&String::from_iter(actions.iter().copied().enumerate().map(line)));
}
