//! Finds the loops, rotates those that start with their test, and puts a [`Operation::Loop`] at the head of each.
//!
//! A rotated loop has a copy of its test at its foot, so a turn takes one branch and no jump. The original stays in
//! front, to decide whether there is a first turn. A loop with several entries, which no front end makes, is left alone.

use super::graph::{BasicBlock, Graph};
use super::tails::{LONGEST_COPY, may_copy};
use super::{Label, Operation, Sink};

/// A loop with one entry.
struct Loop {
    header: Label,
    /// The blocks whose back edges lead to the header.
    latches: Vec<Label>,
    /// Whether the header's `next` and its branch stay in the loop.
    stays: [bool; 2],
}

/// Runs the pass.
pub fn mark_loops(graph: &mut Graph) {
    // Outer loops go first: the test of an inner one may be one of their latches, and is then copied as it ends up.
    for found in find_loops(graph).into_iter().rev() {
        if is_worth_rotating(graph, &found) {
            rotate(graph, &found);
        } else {
            mark(&mut graph[found.header]);
        }
    }
}

fn mark(header: &mut BasicBlock) {
    header.actions.insert(0, header.marker(Operation::Loop, Sink::None));
}

fn is_worth_rotating(graph: &Graph, found: &Loop) -> bool {
    let header = &graph[found.header];
    header.branch().is_some()
        && found.stays[0] != found.stays[1]
        && header.actions.len() <= LONGEST_COPY
        && header.actions.iter().all(may_copy)
        && found.latches.iter().any(|&latch| graph[latch].jump() == Some(found.header))
}

fn rotate(graph: &mut Graph, &Loop { header, ref latches, stays: [falls_into_body, _] }: &Loop) {
    if falls_into_body {
        graph[header].invert();
    }
    let head = graph.split_branch(header);
    graph[head].origin = graph[header].origin.clone();
    mark(&mut graph[head]);

    let rank = latches.iter().map(|&latch| graph[latch].rank + 1).max().expect("a loop has a latch");
    let foot = graph.add(BasicBlock { rank, ..graph[header].clone() });
    latches.iter().for_each(|&latch| graph[latch].retarget(|label| if label == header { foot } else { label }));
}

/// The loops, with each before any that it lies in. This is Tarjan's method, which takes nearly linear time: each loop
/// that has been found is collapsed into its header.
fn find_loops(graph: &Graph) -> Vec<Loop> {
    let search = Search::new(graph);
    let mut collapsed = Collapsed(graph.labels().collect());
    let mut has_side_entry = vec![false; graph.blocks.len()];
    let mut loops = Vec::new();
    for &header in search.preorder.iter().rev() {
        let latches: Vec<_> = search.predecessors(header).filter(|&it| search.descends(it, header)).collect();
        let mut pending = latches.clone();
        while let Some(label) = pending.pop() {
            let label = collapsed.find(label);
            if !search.descends(label, header) {
                has_side_entry[header as usize] = true;
            } else if label != header {
                collapsed.0[label as usize] = header;
                has_side_entry[header as usize] |= has_side_entry[label as usize];
                pending.extend(search.predecessors(label));
            }
        }
        if !latches.is_empty() && !has_side_entry[header as usize] {
            let ways = [graph[header].next, graph[header].branch()];
            let stays = ways.map(|way| way.is_some_and(|label| collapsed.find(label) == header));
            loops.push(Loop { header, latches, stays });
        }
    }
    loops
}

/// For each block, itself or the header of a loop that it lies in.
struct Collapsed(Vec<Label>);

impl Collapsed {
    /// The header of the outermost loop that has been found around a block, or else the block.
    fn find(&mut self, mut label: Label) -> Label {
        while self.0[label as usize] != label {
            self.0[label as usize] = self.0[self.0[label as usize] as usize];
            label = self.0[label as usize];
        }
        label
    }
}

/// A depth-first search from the entry.
struct Search {
    preorder: Vec<Label>,
    /// For each block, the part of `preorder` that it and its descendants take.
    spans: Vec<std::ops::Range<u32>>,
    /// Every edge as its target and its source, sorted.
    edges: Vec<(Label, Label)>,
}

impl Search {
    fn new(graph: &Graph) -> Self {
        let mut search =
            Self { preorder: vec![Graph::ENTRY], spans: vec![0..0; graph.blocks.len()], edges: Vec::new() };
        let mut path = vec![(Graph::ENTRY, graph[Graph::ENTRY].successors())];
        while let Some((label, successors)) = path.last_mut() {
            let count = search.preorder.len() as u32;
            let Some(successor) = successors.next() else {
                search.spans[*label as usize].end = count;
                path.pop();
                continue;
            };
            search.edges.push((successor, *label));
            if search.spans[successor as usize].start == 0 {
                search.spans[successor as usize].start = count;
                search.preorder.push(successor);
                path.push((successor, graph[successor].successors()));
            }
        }
        search.edges.sort_unstable();
        search.edges.dedup();
        search
    }

    fn descends(&self, label: Label, ancestor: Label) -> bool {
        self.spans[ancestor as usize].contains(&self.spans[label as usize].start)
    }

    fn predecessors(&self, label: Label) -> impl Iterator<Item = Label> {
        let edges = &self.edges[self.edges.partition_point(|edge| edge.0 < label)..];
        edges.iter().take_while(move |edge| edge.0 == label).map(|edge| edge.1)
    }
}
