//! The x86-64 instructions for each operation of a kernel.
//!
//! A kernel is a System V function of four pointers, without a branch. It moves them to registers that calls preserve:
//!
//! ```text
//! rdi -> rbx   inputs      | 0 | 1 | 2 | ...
//! rsi -> rbp   outputs     | 0 | 1 | 2 | ...
//! rdx -> r14   scratch     | a call's three arguments; its result in the first | spilled values ...
//! rcx -> r15   constants   | 0 | 1 | 2 | ...
//! ```
//!
//! A slot holds one register's lanes. Spills go to the scratch array, so the frame is fixed and needs no stack probes:
//!
//! ```text
//! rsp + 40   the return address
//! rsp + 32   rbx
//! rsp + 24   rbp
//! rsp + 16   r14
//! rsp + 8    r15
//! rsp        rax, only to align the stack to 16 bytes for calls
//! ```
//!
//! There are sixteen vector registers. With AVX-512, register `r` is the pair `zmm(r)` and `zmm(r + 16)` and each
//! instruction is emitted twice, so one half computes while the other waits.

use super::encoding::General::{self, R14, R15, Rax, Rbp, Rbx, Rcx, Rdi, Rdx, Rsi};
use super::encoding::Mnemonic::{self, *};
use super::encoding::{Encoder, OperandOrder, RegisterOrMemory};
use crate::numeric::compile::program::{Binary, Negated};

pub const REGISTERS: usize = 16;

const SAVED: [General; 5] = [Rbx, Rbp, R14, R15, Rax];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Scalar,
    Avx2,
    Avx512,
}

/// The arrays that a kernel is given.
#[derive(Clone, Copy, PartialEq)]
pub enum Array {
    Inputs,
    Outputs,
    Scratch,
    Constants,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Operand {
    Register(u8),
    Slot(Array, usize),
}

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

impl Array {
    fn pointer(self) -> General {
        match self {
            Array::Inputs => Rbx,
            Array::Outputs => Rbp,
            Array::Scratch => R14,
            Array::Constants => R15,
        }
    }
}

pub struct Assembler {
    width: Width,
    encoder: Encoder,
}

impl Assembler {
    pub fn new(width: Width) -> Assembler {
        let mut encoder = Encoder::default();
        SAVED.into_iter().for_each(|register| encoder.push(register));
        encoder.mov(Array::Inputs.pointer(), Rdi);
        encoder.mov(Array::Outputs.pointer(), Rsi);
        encoder.mov(Array::Scratch.pointer(), Rdx);
        encoder.mov(Array::Constants.pointer(), Rcx);
        Assembler { width, encoder }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.leave_vector_mode();
        SAVED.into_iter().rev().for_each(|register| self.encoder.pop(register));
        self.encoder.ret();
        self.encoder.code
    }

    pub fn load(&mut self, target: u8, from: Operand) {
        let mnemonic = match (from, self.width) {
            (Operand::Register(_), _) => Vmovapd,
            (Operand::Slot(Array::Constants, _), Width::Avx512) => Vbroadcastsd,
            _ => VmovupdLoad,
        };
        self.emit(mnemonic, target, None, from);
    }

    pub fn store(&mut self, to: Operand, source: u8) {
        self.emit(VmovupdStore, source, None, to);
    }

    pub fn binary(&mut self, binary: Binary, target: u8, left: u8, right: Operand) {
        let mnemonic = match binary {
            Binary::Add => Vaddpd,
            Binary::Sub => Vsubpd,
            Binary::Mul => Vmulpd,
            Binary::Div => Vdivpd,
            Binary::Min => Vminpd,
            Binary::Max => Vmaxpd,
            Binary::SubBits => Vpsubq,
            Binary::ShiftBitsRight => Vpsrlvq,
        };
        self.emit(mnemonic, target, Some(left), right);
    }

    pub fn sqrt(&mut self, target: u8, source: u8) {
        let upper_lane = (self.width == Width::Scalar).then_some(source);
        self.emit(Vsqrtpd, target, upper_lane, Operand::Register(source));
    }

    pub fn mul_add(&mut self, order: OperandOrder, negated: Negated, target: u8, register: u8, place: Operand) {
        let mnemonic = match negated {
            Negated { product: false, addend: false } => Vfmaddpd(order),
            Negated { product: false, addend: true } => Vfmsubpd(order),
            Negated { product: true, addend: false } => Vfnmaddpd(order),
            Negated { product: true, addend: true } => Vfnmsubpd(order),
        };
        self.emit(mnemonic, target, Some(register), place);
    }

    /// `target = if a < b { then } else { otherwise }`, where the target is none of the others.
    pub fn select(&mut self, target: u8, [a, b, then, otherwise]: [u8; 4]) {
        if self.width != Width::Avx512 {
            self.emit(Vcmpltpd, target, Some(a), Operand::Register(b));
            return self.emit(Vblendvpd(target), target, Some(otherwise), Operand::Register(then));
        }
        for (half, mask) in [(0, 1), (1, 2)] {
            let [target, a, b, then, otherwise] = [target, a, b, then, otherwise].map(|pair| member(pair, half));
            self.encoder.zmm(Vcmpltpd, mask, a, RegisterOrMemory::Register(b));
            self.encoder.zmm(Vblendmpd(mask), target, otherwise, RegisterOrMemory::Register(then));
        }
    }

    /// Calls a System V function of `argument` and the scratch array. It may overwrite every vector register.
    pub fn call(&mut self, function: usize, argument: usize) {
        self.leave_vector_mode();
        self.encoder.movabs(Rdi, argument);
        self.encoder.movabs(Rax, function);
        self.encoder.mov(Rsi, Array::Scratch.pointer());
        self.encoder.call(Rax);
    }

    /// Compiled Rust uses SSE, which is slow while the upper lanes are in use.
    fn leave_vector_mode(&mut self) {
        if self.width != Width::Scalar {
            self.encoder.vzeroupper();
        }
    }

    fn emit(&mut self, mnemonic: Mnemonic, first: u8, second: Option<u8>, third: Operand) {
        for half in 0..if self.width == Width::Avx512 { 2 } else { 1 } {
            let (first, second) = (member(first, half), second.map_or(0, |second| member(second, half)));
            let third = self.address(mnemonic, third, half);
            match self.width {
                Width::Scalar => self.encoder.xmm(mnemonic, first, second, third),
                Width::Avx2 => self.encoder.ymm(mnemonic, first, second, third),
                Width::Avx512 => self.encoder.zmm(mnemonic, first, second, third),
            }
        }
    }

    fn address(&self, mnemonic: Mnemonic, operand: Operand, half: u8) -> RegisterOrMemory {
        let (array, double) = match operand {
            Operand::Register(register) => return RegisterOrMemory::Register(member(register, half)),
            Operand::Slot(Array::Constants, slot) => (Array::Constants, slot * self.width.constant_lanes()),
            Operand::Slot(array, slot) => (array, slot * self.width.lanes() + 8 * usize::from(half)),
        };
        let displacement = i32::try_from(double * size_of::<f64>()).expect("larger programs are interpreted");
        match (array, self.width) {
            (Array::Constants, Width::Avx512) if mnemonic != Vbroadcastsd => {
                RegisterOrMemory::Broadcast(array.pointer(), displacement)
            }
            _ => RegisterOrMemory::Memory(array.pointer(), displacement),
        }
    }
}

/// One half of a pair of registers.
fn member(pair: u8, half: u8) -> u8 {
    pair + 16 * half
}
