//! The encoding of the few x86-64 instructions that a kernel needs.
//!
//! There are sixteen registers, and a slot of memory holds one register's lanes. With AVX-512, register `r` is the
//! pair `zmm(r)` and `zmm(r + 16)` and each instruction is emitted twice, so one half computes while the other waits.

use crate::numeric::compile::program::{Binary, Negated};

pub const REGISTERS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Scalar,
    Avx2,
    Avx512,
}

/// The arrays that a kernel is given, by the number of the register that points to each.
#[derive(Clone, Copy, PartialEq)]
pub enum Array {
    Inputs = 3,
    Outputs = 5,
    Scratch = 14,
    Constants = 15,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Register(u8),
    Slot(Array, usize),
}

/// Which operand of a multiply-add is overwritten, and which may lie in memory.
#[derive(Clone, Copy)]
pub enum OperandOrder {
    /// `target = target*place + register`.
    FactorByPlace = 0x98,
    /// `target = target*register + place`.
    FactorByRegister = 0xA8,
    /// `target = register*place + target`.
    Addend = 0xB8,
}

#[derive(Clone, Copy)]
struct Opcode {
    /// 1 for `0F`, 2 for `0F38`, 3 for `0F3A`.
    map: u8,
    /// 1 for `66`, 3 for `F2`.
    prefix: u8,
    /// The `W` bit under VEX; under EVEX it is always set.
    wide: bool,
    byte: u8,
}

const LESS_THAN: u8 = 0x11;
const VZEROUPPER: [u8; 3] = [0xC5, 0xF8, 0x77];

impl Width {
    pub fn lanes(self) -> usize {
        match self {
            Width::Scalar => 1,
            Width::Avx2 => 4,
            Width::Avx512 => 16,
        }
    }

    /// How often each constant is repeated in their array. AVX-512 broadcasts as it loads.
    pub fn constant_lanes(self) -> usize {
        if self == Width::Avx2 { 4 } else { 1 }
    }
}

pub struct Assembler {
    width: Width,
    code: Vec<u8>,
}

impl Assembler {
    /// Begins a System V function of four pointers. Spills go to the scratch array, so the stack needs no probes.
    pub fn new(width: Width) -> Assembler {
        let save = [0x53, 0x55, 0x41, 0x56, 0x41, 0x57, 0x50]; // push rbx, rbp, r14, r15, and rax for alignment
        let arguments = [0x48, 0x89, 0xFB, 0x48, 0x89, 0xF5, 0x49, 0x89, 0xD6, 0x49, 0x89, 0xCF]; // into those four
        Assembler { width, code: [&save[..], &arguments].concat() }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.leave_vector_mode();
        self.code.extend([0x58, 0x41, 0x5F, 0x41, 0x5E, 0x5D, 0x5B, 0xC3]); // pop them again; ret
        self.code
    }

    pub fn load(&mut self, target: u8, from: Operand) {
        match (from, self.width) {
            (Operand::Register(_), _) => self.emit(packed(1, 0x28), target, None, from),
            (Operand::Slot(Array::Constants, _), Width::Avx512) => self.emit(packed(2, 0x19), target, None, from),
            _ => self.emit(self.arithmetic(0x10), target, None, from),
        }
    }

    pub fn store(&mut self, to: Operand, source: u8) {
        self.emit(self.arithmetic(0x11), source, None, to);
    }

    pub fn binary(&mut self, binary: Binary, target: u8, left: u8, right: Operand) {
        let opcode = match binary {
            Binary::Add => self.arithmetic(0x58),
            Binary::Mul => self.arithmetic(0x59),
            Binary::Sub => self.arithmetic(0x5C),
            Binary::Min => self.arithmetic(0x5D),
            Binary::Div => self.arithmetic(0x5E),
            Binary::Max => self.arithmetic(0x5F),
            Binary::SubBits => packed(1, 0xFB),
            Binary::ShiftBitsRight => Opcode { wide: true, ..packed(2, 0x45) },
        };
        self.emit(opcode, target, Some(left), right);
    }

    pub fn sqrt(&mut self, target: u8, source: u8) {
        let upper_lane = (self.width == Width::Scalar).then_some(source);
        self.emit(self.arithmetic(0x51), target, upper_lane, Operand::Register(source));
    }

    pub fn mul_add(&mut self, form: OperandOrder, negated: Negated, target: u8, register: u8, place: Operand) {
        let variant =
            4 * u8::from(negated.product) + 2 * u8::from(negated.addend) + u8::from(self.width == Width::Scalar);
        self.emit(Opcode { wide: true, ..packed(2, form as u8 + variant) }, target, Some(register), place);
    }

    /// `target = if a < b { then } else { otherwise }`, where the target is none of the others.
    pub fn select(&mut self, target: u8, [a, b, then, otherwise]: [u8; 4]) {
        if self.width != Width::Avx512 {
            self.vex(self.arithmetic(0xC2), target, a, Operand::Register(b));
            self.code.push(LESS_THAN);
            self.vex(packed(3, 0x4B), target, otherwise, Operand::Register(then));
            return self.code.push(target << 4);
        }
        for half in 0..2 {
            let mask = 1 + half;
            self.evex(packed(1, 0xC2), [mask, a + 16 * half], Operand::Register(b), half, 0);
            self.code.push(LESS_THAN);
            self.evex(
                packed(2, 0x65),
                [target + 16 * half, otherwise + 16 * half],
                Operand::Register(then),
                half,
                mask,
            );
        }
    }

    /// Calls a System V function of `argument` and the scratch array. It may overwrite every register.
    pub fn call(&mut self, function: usize, argument: usize) {
        self.leave_vector_mode();
        self.code.extend([0x48, 0xBF].into_iter().chain(argument.to_le_bytes())); // mov rdi
        self.code.extend([0x48, 0xB8].into_iter().chain(function.to_le_bytes())); // mov rax
        self.code.extend([0x4C, 0x89, 0xF6, 0xFF, 0xD0]); // mov rsi, r14; call rax
    }

    /// Compiled Rust uses SSE, which is slow while the upper lanes are in use.
    fn leave_vector_mode(&mut self) {
        if self.width != Width::Scalar {
            self.code.extend(VZEROUPPER);
        }
    }

    fn arithmetic(&self, byte: u8) -> Opcode {
        Opcode { prefix: if self.width == Width::Scalar { 3 } else { 1 }, ..packed(1, byte) }
    }

    fn emit(&mut self, opcode: Opcode, first: u8, second: Option<u8>, third: Operand) {
        if self.width != Width::Avx512 {
            return self.vex(opcode, first, second.unwrap_or(0), third);
        }
        for half in 0..2 {
            self.evex(opcode, [first + 16 * half, second.map_or(0, |second| second + 16 * half)], third, half, 0);
        }
    }

    fn vex(&mut self, opcode: Opcode, first: u8, second: u8, third: Operand) {
        let long = u8::from(self.width == Width::Avx2);
        self.code.extend([
            0xC4,
            (!first & 8) << 4 | 0x40 | (!number(third) & 8) << 2 | opcode.map,
            u8::from(opcode.wide) << 7 | (!second & 15) << 3 | long << 2 | opcode.prefix,
            opcode.byte,
        ]);
        self.operands(first, third, 0);
    }

    fn evex(&mut self, opcode: Opcode, [first, second]: [u8; 2], third: Operand, half: u8, mask: u8) {
        let last = number(third) + if matches!(third, Operand::Register(_)) { 16 * half } else { 0 };
        let is_constant = matches!(third, Operand::Slot(Array::Constants, _));
        let broadcasts = is_constant && (opcode.map, opcode.byte) != (2, 0x19);
        self.code.extend([
            0x62,
            (!first & 8) << 4 | (!last & 24) << 2 | !first & 16 | opcode.map,
            0x84 | (!second & 15) << 3 | opcode.prefix,
            0x40 | u8::from(broadcasts) << 4 | (!second & 16) >> 1 | mask,
            opcode.byte,
        ]);
        self.operands(first, third, if is_constant { 0 } else { 64 * usize::from(half) });
    }

    /// The ModRM byte, and a 32-bit displacement.
    fn operands(&mut self, register: u8, place: Operand, offset: usize) {
        let numbers = (register & 7) << 3 | number(place) & 7;
        let Operand::Slot(array, slot) = place else { return self.code.push(0xC0 | numbers) };
        let lanes = if array == Array::Constants { self.width.constant_lanes() } else { self.width.lanes() };
        let displacement = i32::try_from(8 * lanes * slot + offset).expect("larger programs are interpreted");
        self.code.push(0x80 | numbers);
        self.code.extend(displacement.to_le_bytes());
    }
}

fn packed(map: u8, byte: u8) -> Opcode {
    Opcode { map, prefix: 1, wide: false, byte }
}

fn number(place: Operand) -> u8 {
    match place {
        Operand::Register(register) => register,
        Operand::Slot(array, _) => array as u8,
    }
}
