//! The control flow of a typed loop: the order of its blocks, dominators, inner loops, and how often each block runs.

use super::Refusal;
use super::graph::{End, Graph};

/// One loop of a graph.
pub struct Loop {
    pub head: usize,
    pub preheader: usize,
    /// Its blocks, in the order of [`Flow::order`].
    pub blocks: Vec<usize>,
    /// Whether it has each block of the graph.
    pub has: Vec<bool>,
    /// How many turns it takes on average.
    pub turns: f64,
}

/// What no pass changes.
pub struct Flow {
    /// The blocks in reverse postorder.
    pub order: Vec<usize>,
    /// The place of each block in that order.
    pub rank: Vec<usize>,
    dominator: Vec<usize>,
    /// The loops, each before those around it.
    pub loops: Vec<Loop>,
    /// How often each block runs for one entry.
    pub frequency: Vec<f64>,
}

/// The nodes that can be reached from `start`, each after all that lead to it but for back edges.
pub fn reverse_postorder(count: usize, start: usize, successors: impl Fn(usize) -> [Option<usize>; 2]) -> Vec<usize> {
    let (mut is_seen, mut order, mut path) = (vec![false; count], Vec::new(), vec![start]);
    is_seen[start] = true;
    while let Some(&node) = path.last() {
        match successors(node).into_iter().flatten().rfind(|&next| !is_seen[next]) {
            Some(next) => {
                is_seen[next] = true;
                path.push(next);
            }
            None => order.extend(path.pop()),
        }
    }
    order.reverse();
    order
}

impl Flow {
    pub fn of(graph: &Graph) -> Result<Self, Refusal> {
        let count = graph.blocks.len();
        let order = reverse_postorder(count, 0, |block| graph.blocks[block].successors());
        let mut rank = vec![0; count];
        order.iter().enumerate().for_each(|(place, &block)| rank[block] = place);
        let mut flow = Self { order, rank, dominator: vec![0; count], loops: Vec::new(), frequency: Vec::new() };
        for &block in &flow.order[1..] {
            let forward = graph.blocks[block].predecessors.iter().copied().filter(|&from| !flow.goes_back(from, block));
            flow.dominator[block] = forward.reduce(|one, other| flow.common_dominator(one, other)).unwrap_or(0);
        }
        for &head in flow.order.iter().rev() {
            let [preheader, latch] = graph.blocks[head].predecessors[..] else { continue };
            if !flow.goes_back(latch, head) {
                continue;
            }
            if !flow.dominates(head, latch) {
                return Err("it has a loop with two ways in".into());
            }
            let (mut has, mut work) = (vec![false; count], vec![latch]);
            has[head] = true;
            while let Some(block) = work.pop() {
                if !std::mem::replace(&mut has[block], true) {
                    work.extend(&graph.blocks[block].predecessors);
                }
            }
            let blocks: Vec<_> = flow.order.iter().copied().filter(|&block| has[block]).collect();
            let turns = 1.0 / (1.0 - flow.frequencies(graph, &blocks)[latch]).max(1e-3);
            flow.loops.push(Loop { head, preheader, blocks, has, turns });
        }
        flow.frequency = flow.frequencies(graph, &flow.order);
        Ok(flow)
    }

    /// Whether an edge is a back edge.
    pub fn goes_back(&self, from: usize, to: usize) -> bool {
        self.rank[to] <= self.rank[from]
    }

    /// Whether every path to the second block passes the first.
    pub fn dominates(&self, one: usize, other: usize) -> bool {
        self.common_dominator(one, other) == one
    }

    fn common_dominator(&self, mut one: usize, mut other: usize) -> usize {
        while one != other {
            let later = if self.rank[one] > self.rank[other] { &mut one } else { &mut other };
            *later = self.dominator[*later];
        }
        one
    }

    /// The loops that have no others inside them.
    pub fn innermost(&self) -> impl Iterator<Item = &Loop> {
        self.loops.iter().filter(|it| it.blocks[1..].iter().all(|&block| self.loop_at(block).is_none()))
    }

    /// The loop that a block heads.
    pub fn loop_at(&self, head: usize) -> Option<&Loop> {
        self.loops.iter().find(|it| it.head == head)
    }

    /// How often each of some blocks runs when the first runs once, given the loops that are known.
    fn frequencies(&self, graph: &Graph, blocks: &[usize]) -> Vec<f64> {
        let mut frequency = vec![0.0; graph.blocks.len()];
        frequency[blocks[0]] = 1.0;
        for &block in blocks {
            frequency[block] *= self.loop_at(block).map_or(1.0, |inner| inner.turns);
            let own = frequency[block];
            match graph.blocks[block].end {
                End::Jump(next) if !self.goes_back(block, next) => frequency[next] += own,
                End::Branch { yes, no, chance } => {
                    (frequency[yes], frequency[no]) = (own * chance, own * (1.0 - chance))
                }
                End::Jump(_) | End::Exit => {}
            }
        }
        frequency
    }
}
