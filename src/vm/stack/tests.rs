use super::*;
use crate::heap::Value;

/// Begins and ends an entry whose frames reach so many bytes, and gives how large its stack was.
fn visit(stacks: &mut Stacks, depth: usize) -> usize {
    stacks.enter(usize::MAX, false);
    stacks.make_room(stacks.base().above(depth / SLOT as usize)).unwrap();
    let size = stacks.memory.size();
    stacks.exit();
    size
}

fn entered(max_stack: usize) -> Stacks {
    let mut stacks = Stacks::default();
    stacks.enter(max_stack, false);
    stacks
}

#[test]
fn a_small_stack_is_used_again_and_a_large_one_is_given_back() {
    for mut stacks in [Stacks::default(), entered(usize::MAX)] {
        assert_eq!(visit(&mut stacks, 8), FIRST_SIZE);
        let grown = visit(&mut stacks, 20 << 10);
        assert_eq!(visit(&mut stacks, 8), grown);
        assert!(visit(&mut stacks, 100 << 20) > 100 << 20);
        assert_eq!(visit(&mut stacks, 8), FIRST_SIZE);
    }
}

#[test]
fn values_move_with_the_stack_and_trimming_clears_those_above_the_top() {
    let mut stack = entered(usize::MAX);
    let places = (0..24).map(|power| 1 << power);
    for slot in places.clone() {
        stack.make_room(stack.base().above(slot)).unwrap().set(0, Value::TRUE);
    }
    let is_set = |stack: &Stack, slot| stack.base().above(slot).get(0) == Value::TRUE;
    assert!(places.clone().all(|slot| is_set(&stack, slot)));
    stack.top = stack.base().above(5);
    stack.trim();
    assert_eq!(Vec::from_iter(places.filter(|slot| is_set(&stack, *slot))), [1, 2, 4]);
}

#[test]
#[cfg(debug_assertions)]
fn a_checked_build_refuses_a_slot_outside_the_stack() {
    let mut stack = entered(usize::MAX);
    let (base, slots) = (stack.make_room(stack.base()).unwrap(), FIRST_SIZE / SLOT as usize);
    let is_refused = |frame: Frame, count| std::panic::catch_unwind(|| frame.pointer(count)).is_err();
    assert!(!is_refused(base, slots) && !is_refused(base.above(slots - 1), 1));
    assert!(is_refused(base, slots + 1) && is_refused(base.above(slots), 1) && is_refused(base.below(1), 1));
}

#[test]
fn stacks_that_wait_count_toward_the_limit() {
    let mut stack = entered(8000);
    stack.top = stack.make_room(stack.base().above(600)).unwrap();
    stack.enter(8000, false);
    assert!(stack.make_room(stack.base().above(399)).is_ok());
    assert!(stack.make_room(stack.base().above(400)).is_err());
}
