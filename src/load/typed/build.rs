//! Makes the graph of a loop in one pass over its sites. Every variable holds a boxed value at first.

use foldhash::HashMap;

use super::graph::{Block, Cause, End, Form, Graph, Id, Kind, Node, Op, Place, State, Test};
use super::translate::Outcome;
use super::{Body, Observed, Profile, Refusal, Region, Types, Variable};
use crate::heap::Value;
use crate::load::{Operation, Sink};

/// About how many cycles a turn of plain code waits for the last turn's values to come back from memory.
const TURN_COST: f64 = 5.0;

/// Control on its way somewhere: a block that has not ended yet, and the value of each variable that has one.
#[derive(Clone)]
pub struct Path {
    block: usize,
    values: Vec<Option<Id>>,
}

/// The head of a loop, while its back edges are being gathered.
struct Head {
    site: usize,
    block: usize,
    phis: Vec<(usize, Id)>,
}

/// The graph so far, and the site that is being added to it.
pub struct Builder<'a> {
    pub graph: Graph,
    pub body: &'a Body<'a>,
    pub region: &'a Region,
    pub profile: &'a Profile,
    pub site: usize,
    /// The number of the state before the site.
    state: usize,
    path: Path,
    /// The paths that have come to each site of the region.
    arrived: HashMap<usize, Vec<Path>>,
}

pub fn build(body: &Body, region: &Region, profile: &Profile, entry: &[Types]) -> Result<Graph, Refusal> {
    let (site, path) = (region.sites[0], Path { block: 0, values: vec![None; entry.len()] });
    let arrived = region.sites.iter().map(|&site| (site, Vec::new())).collect();
    let mut builder =
        Builder { graph: Graph::new(region.integers), body, region, profile, site, state: 0, path, arrived };
    builder.new_block(&[]);
    builder.take_params(entry);
    builder.go(site);
    let mut heads = Vec::new();
    for &site in &region.sites {
        if builder.merge(site) {
            match body.actions[site].operation {
                Operation::Loop => heads.push(builder.open_loop()),
                _ => builder.add_action(),
            }
        }
    }
    let closed: Vec<bool> = heads.iter().map(|head| builder.close_loop(head)).collect();
    if builder.arrived.values().any(|paths| !paths.is_empty()) {
        return Err("it has a loop with two ways in".into());
    }
    if !closed[0] {
        let exit = builder.graph.nodes.iter().find(|node| node.op == Op::Exit(Cause::Unsupported));
        return Err(exit.map_or_else(|| "it has not been seen to repeat".into(), |node| body.obstacle(node.site)));
    }
    Ok(builder.graph)
}

impl Builder<'_> {
    /// What has been seen at the site.
    pub fn seen(&self) -> Observed {
        self.profile[self.site]
    }

    /// Adds a node to the block.
    pub fn add(&mut self, op: Op, kind: Kind, args: &[Id]) -> Id {
        let (block, state, site) = (self.path.block, self.state, self.site);
        let is_whole = op == Op::Widen;
        let id = self.graph.add(Node { op, kind, args: args.into(), block, state, site, is_whole, is_hoisted: false });
        self.graph.blocks[block].nodes.push(id);
        id
    }

    /// Adds a node that gives doubles of these types.
    pub fn add_float(&mut self, op: Op, args: &[Id], types: Types) -> Id {
        let id = self.add(op, Kind::Float, args);
        self.graph[id].is_whole = types.is(Types::WHOLE) && self.seen().strikes < 2;
        id
    }

    /// Boxes a value.
    pub fn boxed(&mut self, id: Id) -> Id {
        match self.graph[id].kind {
            Kind::Float => self.add(Op::BoxFloat, Kind::Any, &[id]),
            Kind::Int => self.add(Op::BoxInt, Kind::Any, &[id]),
            Kind::Any | Kind::None => id,
        }
    }

    /// Reads a value, guessing that it is of these types, and gives it boxed.
    pub fn read(&mut self, place: Place, args: &[Id], types: Types) -> Id {
        let value = if types.is(Types::FLOAT) {
            self.add_float(Op::Read(place, Form::Float), args, types)
        } else if types.is(Types::INT) {
            self.add(Op::Read(place, Form::Int), Kind::Int, args)
        } else if place == Place::Value {
            args[0]
        } else {
            let is_row = matches!(place, Place::Element(_)) && types.is(Types::OBJECT);
            self.add(Op::Read(place, if is_row { Form::Object } else { Form::Any }), Kind::Any, args)
        };
        self.boxed(value)
    }

    /// A constant, boxed.
    pub fn constant(&mut self, value: Value) -> Id {
        let int = value.as_int().filter(|int| int.checked_mul(self.region.integers.scale()).is_some());
        let id = match int {
            Some(int) => self.graph.constant(Kind::Int, int as u64),
            None if value.float_or_nan().is_nan() => self.graph.constant(Kind::Any, value.to_bits()),
            None => self.graph.constant(Kind::Float, value.to_bits()),
        };
        self.boxed(id)
    }

    /// The value of a variable.
    pub fn get(&self, variable: &Variable) -> Option<Id> {
        self.path.values[self.region.find(variable)?]
    }

    /// Assigns to a variable.
    pub fn set(&mut self, variable: &Variable, value: Id) -> Option<()> {
        self.path.values[self.region.find(variable)?] = Some(value);
        Some(())
    }

    fn new_block(&mut self, predecessors: &[usize]) -> usize {
        let predecessors = predecessors.into();
        self.graph.blocks.push(Block { nodes: Vec::new(), predecessors, end: End::Exit, state: 0, plain_cost: 0.0 });
        self.graph.blocks.len() - 1
    }

    /// Ends these blocks with a jump to a new one, and goes on there.
    fn join(&mut self, blocks: &[usize]) {
        self.path.block = self.new_block(blocks);
        blocks.iter().for_each(|&block| self.graph.blocks[block].end = End::Jump(self.path.block));
    }

    /// Whether each variable is live at the site.
    fn live(&self) -> Vec<bool> {
        let slots = self.body.liveness.live_before(self.site);
        self.region.variables.iter().map(|it| !matches!(it, Variable::Slot(slot) if !slots.contains(*slot))).collect()
    }

    /// Takes the variables as they are for the state before the site.
    fn note_state(&mut self) {
        let live = self.live();
        let written = (0..live.len()).filter(|&variable| live[variable] && self.region.is_written[variable]);
        let values = written.filter_map(|variable| Some((variable, self.path.values[variable]?))).collect();
        self.graph.states.push(State { site: self.site, values });
        self.state = self.graph.states.len() - 1;
    }

    /// The same at the start of a block.
    fn note_block_state(&mut self) {
        self.note_state();
        let block = &mut self.graph.blocks[self.path.block];
        block.state = self.state;
        block.nodes.iter().for_each(|&phi| self.graph.nodes[phi].state = self.state);
    }

    fn take_params(&mut self, entry: &[Types]) {
        self.note_state();
        let live = self.live();
        let params: Vec<_> =
            (0..live.len()).filter(|&it| live[it]).map(|it| (it, self.add(Op::Param(it), Kind::Any, &[]))).collect();
        for (variable, param) in params {
            let is_guessed = self.seen().strikes < 4;
            self.path.values[variable] =
                Some(if is_guessed { self.read(Place::Value, &[param], entry[variable]) } else { param });
        }
    }

    /// Goes on from all the paths that have come to a site, if any have.
    fn merge(&mut self, site: usize) -> bool {
        let paths = self.arrived.insert(site, Vec::new()).unwrap_or_default();
        let Some(first) = paths.first() else { return false };
        (self.site, self.path) = (site, first.clone());
        if paths.len() == 1 {
            self.note_state();
            return true;
        }
        self.join(&paths.iter().map(|path| path.block).collect::<Vec<_>>());
        for (variable, is_live) in self.live().into_iter().enumerate() {
            let values: Option<Vec<Id>> = paths.iter().map(|path| path.values[variable]).collect();
            self.path.values[variable] = values.filter(|_| is_live).map(|values| {
                if values.iter().all(|value| *value == values[0]) {
                    values[0]
                } else {
                    self.add(Op::Phi, Kind::Any, &values)
                }
            });
        }
        self.note_block_state();
        true
    }

    fn open_loop(&mut self) -> Head {
        self.join(&[self.path.block]);
        self.note_block_state();
        self.join(&[self.path.block]);
        let mut phis = Vec::new();
        for (variable, is_live) in self.live().into_iter().enumerate() {
            self.path.values[variable] = self.path.values[variable].filter(|_| is_live);
            if let Some(first) = self.path.values[variable].filter(|_| self.region.is_written[variable]) {
                let phi = self.add(Op::Phi, Kind::Any, &[first]);
                self.path.values[variable] = Some(phi);
                phis.push((variable, phi));
            }
        }
        self.note_block_state();
        self.add(Op::Poll, Kind::None, &[]);
        self.graph.blocks[self.path.block].plain_cost = TURN_COST;
        let head = Head { site: self.site, block: self.path.block, phis };
        self.go(self.site + 1);
        head
    }

    /// Joins a loop's back edges to its head, and tells whether it has any.
    fn close_loop(&mut self, head: &Head) -> bool {
        if !self.merge(head.site) {
            return false;
        }
        self.graph.blocks[self.path.block].end = End::Jump(head.block);
        self.graph.blocks[head.block].predecessors.push(self.path.block);
        for &(variable, phi) in &head.phis {
            self.graph[phi].args.push(self.path.values[variable].unwrap_or(phi));
        }
        true
    }

    /// Where the path goes from a site that only moves or tests a constant. Once merged with others, it would not know.
    fn shortcut(&mut self, site: usize) -> Option<usize> {
        let action = Some(self.body.actions[site]).filter(|_| self.arrived.contains_key(&site))?;
        let constant = || self.get(&Variable::Slot(action.args[0].slot()?)).filter(|&id| self.graph.bits(id).is_some());
        match (&action.operation, action.sink) {
            (Operation::Move, Sink::Slot(slot)) => self.set(&Variable::Slot(slot), constant()?).map(|()| site + 1),
            (Operation::Truth, Sink::Jump(when, label)) => {
                let is_false = [Value::NIL, Value::FALSE].map(Value::to_bits).contains(&self.graph.bits(constant()?)?);
                Some(if when != is_false { (self.body.target)(site, label) } else { site + 1 })
            }
            _ => None,
        }
    }

    /// Sends the path on to a site.
    fn go(&mut self, mut site: usize) {
        while let Some(next) = self.shortcut(site) {
            site = next;
        }
        match self.arrived.get_mut(&site) {
            Some(paths) => paths.push(self.path.clone()),
            None => {
                let (own, own_state) = (std::mem::replace(&mut self.site, site), self.state);
                self.note_state();
                self.add(Op::Exit(Cause::Done), Kind::None, &[]);
                (self.site, self.state) = (own, own_state);
            }
        }
    }

    fn add_action(&mut self) {
        let (action, seen) = (self.body.actions[self.site], self.seen());
        let is_unseen = seen.count == 0 && !matches!(action.operation, Operation::Jump);
        let outcome = if is_unseen || seen.strikes > 2 { None } else { self.translate(action) };
        let Some(outcome) = outcome else {
            self.add(Op::Exit(if is_unseen { Cause::Unseen } else { Cause::Unsupported }), Kind::None, &[]);
            return;
        };
        self.graph.blocks[self.path.block].plain_cost += super::translate::plain_cost(action, seen);
        match outcome {
            Outcome::Value(value) => {
                if let Sink::Slot(slot) = action.sink {
                    self.set(&Variable::Slot(slot), value);
                }
                self.go(self.site + 1);
            }
            Outcome::Known(result) => self.conclude(result),
            Outcome::Test(test, args, is_opposite) => self.branch(test, &args, is_opposite),
        }
    }

    /// Ends the block with the site's test.
    fn branch(&mut self, test: Test, args: &[Id], is_opposite: bool) {
        let (action, seen) = (self.body.actions[self.site], self.seen());
        self.add(Op::Test(test), Kind::None, args);
        let before = self.path.clone();
        let [yes, no] = [true, false].map(|holds| {
            let block = self.new_block(&[before.block]);
            self.path = Path { block, ..before.clone() };
            if let (true, Operation::Next(slot)) = (holds, &action.operation) {
                self.take_turn(action, *slot, args[0]);
            }
            self.conclude(holds != is_opposite);
            block
        });
        let jumps = (f64::from(seen.jumps) + 0.2) / (f64::from(seen.count) + 0.4);
        let chance = match action.sink {
            Sink::Jump(when, _) if when != is_opposite => jumps,
            Sink::Jump(..) => 1.0 - jumps,
            _ => 0.5,
        };
        self.graph.blocks[before.block].end = End::Branch { yes, no, chance };
    }

    /// Hands the result of the site's test to its sink.
    fn conclude(&mut self, result: bool) {
        let sink = self.body.actions[self.site].sink;
        if let Sink::Slot(slot) | Sink::Opposite(slot) = sink {
            let value = self.constant(Value::bool(result == matches!(sink, Sink::Slot(_))));
            self.set(&Variable::Slot(slot), value);
        }
        self.go(match sink {
            Sink::Jump(when, label) if when == result => (self.body.target)(self.site, label),
            _ => self.site + 1,
        });
    }
}
