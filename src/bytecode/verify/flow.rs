//! Follows every path through a function, for promises 4 and 5 of [`Verified`](super::Verified).

use std::cmp::Reverse;

use super::{MAX_DEPTH, Stack, UNREACHABLE, VerifyError, require};
use crate::bytecode::{Flow, Function, Op};

/// Finds the depth and the catch at each instruction of a function whose operands are in range. Drops idle catches.
pub fn follow(function: &mut Function) -> Result<Stack, VerifyError> {
    let mut walk = Walk {
        function,
        covers: covers(function)?,
        applies: vec![false; function.catches.len()],
        stack: Stack { depths: vec![UNREACHABLE; function.code.len()], catches: Vec::new() },
        pending: Vec::new(),
    };
    walk.arrive(0, function.arguments().into())?;
    while let Some(mut index) = walk.pending.pop() {
        while walk.step(index).map_err(|error| error.at(index))? {
            index += 1;
        }
    }
    let (mut stack, mut applies) = (walk.stack, walk.applies.into_iter());
    stack.catches = walk.covers.iter().map(|cover| cover.map(|id| function.catches[id])).collect();
    function.catches.retain(|_| applies.next() == Some(true));
    Ok(stack)
}

/// Checks how the catches nest, and gives the innermost one for each instruction; nothing if there are none.
fn covers(function: &Function) -> Result<Vec<Option<usize>>, VerifyError> {
    let (catches, length) = (&function.catches, function.code.len());
    if catches.is_empty() {
        return Ok(Vec::new());
    }
    for (id, catch) in catches.iter().enumerate() {
        require!(catch.start < catch.end && catch.end.index() <= length, "catch {id} covers no range of instructions");
        require!(catch.target.index() < length, "catch {id} leads past the last instruction");
    }
    let mut outer_first: Vec<usize> = (0..catches.len()).collect();
    outer_first.sort_unstable_by_key(|&id| (catches[id].start, Reverse(catches[id].end), Reverse(id)));

    let mut waiting = outer_first.into_iter().peekable();
    let mut open: Vec<usize> = Vec::new();
    let mut covers = Vec::with_capacity(length);
    for index in 0..length {
        while open.pop_if(|id| catches[*id].end.index() == index).is_some() {}
        while let Some(inner) = waiting.next_if(|&id| catches[id].start.index() == index) {
            if let Some(&outer) = open.last() {
                require!(
                    catches[inner].end <= catches[outer].end,
                    "catches {outer} and {inner} overlap without nesting"
                );
                require!(inner < outer, "catch {inner} lies within catch {outer}, so it must come first");
                require!(catches[inner].depth >= catches[outer].depth, "catch {inner} drops what catch {outer} keeps");
            }
            open.push(inner);
        }
        covers.push(open.last().copied());
    }
    Ok(covers)
}

struct Walk<'a> {
    function: &'a Function,
    covers: Vec<Option<usize>>,
    /// For each catch, whether it is the innermost for a reachable instruction.
    applies: Vec<bool>,
    stack: Stack,
    /// Instructions whose depth is known, but which have not been checked.
    pending: Vec<usize>,
}

impl Walk<'_> {
    fn arrive(&mut self, index: usize, depth: u64) -> Result<(), VerifyError> {
        if self.is_first_at(index, depth)? {
            self.pending.push(index);
        }
        Ok(())
    }

    /// Notes the depth that a path brings to an instruction, and tells whether no path has come there before.
    #[inline(always)]
    fn is_first_at(&mut self, index: usize, depth: u64) -> Result<bool, VerifyError> {
        require!(index < self.stack.depths.len(), "control runs off the end of the function");
        require!(depth <= MAX_DEPTH.into(), "a function may have at most {MAX_DEPTH} variables and pending values");
        let (depth, known) = (depth as u32, self.stack.depths[index]);
        require!(
            known == UNREACHABLE || known == depth,
            "it leads to instruction {index} with {depth} on the stack, another path with {known}"
        );
        self.stack.depths[index] = depth;
        Ok(known == UNREACHABLE)
    }

    /// Checks an instruction, and tells whether it is the first to lead to the one after it.
    #[inline]
    fn step(&mut self, index: usize) -> Result<bool, VerifyError> {
        let (op, depth) = (self.function.code[index], self.stack.depths[index]);
        let (pops, pushes) = op.effect();
        require!(pops <= depth.into(), "'{}' pops {pops} from a stack of {depth}", op.opcode().mnemonic);
        let kept = depth - pops as u32;
        if let Op::GetLocal(slot) | Op::SetLocal(slot) = op {
            require!(slot.0 < kept, "there is no slot {} in a stack of {kept}", slot.0);
        }
        if let Some(&Some(id)) = self.covers.get(index) {
            let catch = self.function.catches[id];
            require!(kept >= catch.depth, "it leaves {kept} on the stack, but its catch keeps {}", catch.depth);
            require!(!matches!(op, Op::TailCall(_) | Op::TailApply), "a catch cannot cover a tail call");
            self.applies[id] = true;
            self.arrive(catch.target.index(), u64::from(catch.depth) + 1)?;
        }
        let flow = op.flow();
        if let Flow::Jump(target) | Flow::Branch(target) = flow {
            self.arrive(target.index(), op.depth_at_target(depth).into())?;
        }
        Ok(matches!(flow, Flow::Onward | Flow::Branch(_)) && self.is_first_at(index + 1, u64::from(kept) + pushes)?)
    }
}
