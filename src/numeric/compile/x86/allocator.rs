//! One pass over a program that chooses registers and instructions. When registers run out, the value whose
//! next use is furthest off gives up its own (Belady's rule).

use super::assembler::{Array, Assembler, Operand, REGISTERS, Width};
use super::encoding::OperandOrder;
use crate::numeric::compile::program::{Binary, Callee, Negated, Op, Program, Value};
use smallvec::SmallVec;

/// The first scratch slots carry a call's arguments, and the very first its result.
pub const CALL_SLOTS: usize = 3;

pub struct Translation {
    pub code: Vec<u8>,
    pub constants: Vec<f64>,
    pub scratch_slots: usize,
}

#[derive(Clone, Default)]
struct Whereabouts {
    register: Option<u8>,
    memory: Option<Operand>,
    /// The operations yet to read it, the next one last.
    readers: SmallVec<[u32; 4]>,
    outputs: SmallVec<[u32; 1]>,
}

struct Allocator {
    assembler: Assembler,
    values: Vec<Whereabouts>,
    holders: [Option<Value>; REGISTERS],
    /// The operands of the operation in hand, which keep their registers.
    operands: SmallVec<[Value; 4]>,
    free_slots: Vec<usize>,
    scratch_slots: usize,
}

/// `address_of` gives the function to call for a callee, and its first argument.
pub fn translate(program: &Program, width: Width, address_of: impl Fn(Callee) -> [usize; 2]) -> Translation {
    let mut values = vec![Whereabouts::default(); program.ops.len()];
    for (index, op) in program.ops.iter().enumerate().rev() {
        op.operands().iter().for_each(|operand| values[operand.index()].readers.push(index as u32));
    }
    program.outputs.iter().zip(0..).for_each(|(value, output)| values[value.index()].outputs.push(output));
    let mut allocator = Allocator {
        assembler: Assembler::new(width),
        values,
        holders: [None; REGISTERS],
        operands: SmallVec::new(),
        free_slots: Vec::new(),
        scratch_slots: CALL_SLOTS,
    };
    let mut constants = Vec::new();
    for (index, op) in program.ops.iter().enumerate() {
        allocator.operands = op.operands();
        op.operands().iter().for_each(|operand| _ = allocator.values[operand.index()].readers.pop());
        let place = match *op {
            Op::Input(input) => Operand::Slot(Array::Inputs, input as usize),
            Op::Constant(bits) => {
                constants.extend(std::iter::repeat_n(f64::from_bits(bits), width.constant_lanes()));
                Operand::Slot(Array::Constants, constants.len() / width.constant_lanes() - 1)
            }
            Op::Binary(binary, operands) => Operand::Register(allocator.binary(binary, operands)),
            Op::Sqrt(a) => Operand::Register(allocator.sqrt(a)),
            Op::MulAdd(negated, operands) => Operand::Register(allocator.mul_add(negated, operands)),
            Op::Select(operands) => Operand::Register(allocator.select(operands)),
            Op::Call(callee, operands) => {
                Operand::Register(allocator.call(address_of(callee), &operands[..callee.arity()]))
            }
        };
        allocator.define(Value(index as u32), place);
    }
    Translation { code: allocator.assembler.finish(), constants, scratch_slots: allocator.scratch_slots }
}

impl Allocator {
    fn binary(&mut self, binary: Binary, [a, b]: [Value; 2]) -> u8 {
        let [a, b] = if matches!(binary, Binary::Add | Binary::Mul) { self.register_first(a, b) } else { [a, b] };
        if matches!(binary, Binary::SubBits | Binary::ShiftBitsRight) {
            // These have no scalar form, and would read past a scalar's slot.
            self.in_register(b);
        }
        let (left, right) = (self.in_register(a), self.place(b));
        let target = self.reusable(a).or(self.reusable(b)).unwrap_or_else(|| self.vacant_register());
        self.assembler.binary(binary, target, left, right);
        target
    }

    fn sqrt(&mut self, a: Value) -> u8 {
        let source = self.in_register(a);
        let target = self.reusable(a).unwrap_or_else(|| self.vacant_register());
        self.assembler.sqrt(target, source);
        target
    }

    fn mul_add(&mut self, negated: Negated, [a, b, c]: [Value; 3]) -> u8 {
        let spent_factor =
            [(a, b), (b, a)].into_iter().find_map(|(factor, other)| Some((self.reusable(factor)?, other)));
        let (order, target, register, place) = match spent_factor.filter(|_| self.reusable(c).is_none()) {
            Some((target, other)) if self.register_first(other, c)[0] == other => {
                (OperandOrder::_213, target, self.in_register(other), self.place(c))
            }
            Some((target, other)) => (OperandOrder::_132, target, self.in_register(c), self.place(other)),
            None => {
                let [a, b] = self.register_first(a, b);
                let register = self.in_register(a);
                let target = self.reusable(c).unwrap_or_else(|| {
                    let copy = self.vacant_register();
                    self.assembler.load(copy, self.place(c));
                    copy
                });
                (OperandOrder::_231, target, register, self.place(b))
            }
        };
        self.assembler.mul_add(order, negated, target, register, place);
        target
    }

    fn select(&mut self, operands: [Value; 4]) -> u8 {
        let registers = operands.map(|operand| self.in_register(operand));
        let target = self.vacant_register();
        self.assembler.select(target, registers);
        target
    }

    fn call(&mut self, [function, first_argument]: [usize; 2], arguments: &[Value]) -> u8 {
        for (slot, &argument) in arguments.iter().enumerate() {
            let register = self.in_register(argument);
            self.assembler.store(Operand::Slot(Array::Scratch, slot), register);
        }
        (0..REGISTERS).for_each(|register| self.evict(register));
        self.assembler.call(function, first_argument);
        self.assembler.load(0, Operand::Slot(Array::Scratch, 0));
        0
    }

    /// Frees what the operation has used up, and records its result.
    fn define(&mut self, value: Value, place: Operand) {
        std::mem::take(&mut self.operands).into_iter().for_each(|operand| self.release_if_spent(operand));
        match place {
            Operand::Register(register) => self.hold(register, value),
            Operand::Slot(..) => self.values[value.index()].memory = Some(place),
        }
        for output in std::mem::take(&mut self.values[value.index()].outputs) {
            let (slot, register) = (Operand::Slot(Array::Outputs, output as usize), self.in_register(value));
            self.assembler.store(slot, register);
            self.values[value.index()].memory = Some(slot);
        }
        self.release_if_spent(value);
    }

    fn release_if_spent(&mut self, value: Value) {
        let whereabouts = &mut self.values[value.index()];
        if whereabouts.readers.is_empty() {
            if let Some(register) = whereabouts.register.take() {
                self.holders[usize::from(register)] = None;
            }
            if let Some(Operand::Slot(Array::Scratch, slot)) = whereabouts.memory.take() {
                self.free_slots.push(slot);
            }
        }
    }

    fn next_use(&self, value: Value) -> u32 {
        self.values[value.index()].readers.last().copied().unwrap_or(u32::MAX)
    }

    /// Of two operands, only the second may stay in memory. The first is one that is loaded, or is soonest needed again.
    fn register_first(&self, a: Value, b: Value) -> [Value; 2] {
        let reluctance = |value: Value| (self.values[value.index()].register.is_none(), self.next_use(value));
        if reluctance(b) < reluctance(a) { [b, a] } else { [a, b] }
    }

    /// The register of an operand that nothing reads again.
    fn reusable(&self, value: Value) -> Option<u8> {
        self.values[value.index()].register.filter(|_| self.next_use(value) == u32::MAX)
    }

    fn place(&self, value: Value) -> Operand {
        let whereabouts = &self.values[value.index()];
        whereabouts.register.map(Operand::Register).or(whereabouts.memory).expect("a value is kept until its last use")
    }

    fn in_register(&mut self, value: Value) -> u8 {
        self.values[value.index()].register.unwrap_or_else(|| {
            let register = self.vacant_register();
            self.assembler.load(register, self.place(value));
            self.hold(register, value);
            register
        })
    }

    fn hold(&mut self, register: u8, value: Value) {
        self.holders[usize::from(register)] = Some(value);
        self.values[value.index()].register = Some(register);
    }

    fn vacant_register(&mut self) -> u8 {
        let distance = |register: &usize| match self.holders[*register] {
            None => u32::MAX,
            Some(value) if self.operands.contains(&value) => 0,
            Some(value) => self.next_use(value),
        };
        let register = (0..REGISTERS).max_by_key(distance).unwrap_or(0);
        self.evict(register);
        register as u8
    }

    fn evict(&mut self, register: usize) {
        let Some(value) = self.holders[register].take() else { return };
        let whereabouts = &mut self.values[value.index()];
        whereabouts.register = None;
        if whereabouts.memory.is_none() && !whereabouts.readers.is_empty() {
            let slot = self.free_slots.pop().unwrap_or(self.scratch_slots);
            self.scratch_slots = self.scratch_slots.max(slot + 1);
            whereabouts.memory = Some(Operand::Slot(Array::Scratch, slot));
            self.assembler.store(Operand::Slot(Array::Scratch, slot), register as u8);
        }
    }
}
