//! The operations, and their values.

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unary {
    /// −a.
    Negate,
    /// |a|.
    Abs,
    /// −1, 0 or 1.
    Sign,
    /// The greatest whole number that is at most a.
    Floor,
    /// The least whole number that is at least a.
    Ceil,
    /// √a.
    Sqrt,
    /// eᵃ.
    Exp,
    /// The natural logarithm.
    Ln,
    /// The logarithm to base 2.
    Log2,
    /// The logarithm to base 10.
    Log10,
    /// The sine.
    Sin,
    /// The cosine.
    Cos,
    /// The tangent.
    Tan,
    /// The inverse sine.
    Asin,
    /// The inverse cosine.
    Acos,
    /// The inverse tangent.
    Atan,
    /// The hyperbolic sine.
    Sinh,
    /// The hyperbolic cosine.
    Cosh,
    /// The hyperbolic tangent.
    Tanh,
    /// The inverse hyperbolic sine.
    Asinh,
    /// The inverse hyperbolic cosine.
    Acosh,
    /// The inverse hyperbolic tangent.
    Atanh,
    /// ln(1 + a), accurate for a small a.
    Ln1p,
    /// eᵃ − 1, accurate for a small a.
    ExpM1,
}

/// A function of two numbers. `Min`, `Max` and the comparisons are NaN if either number is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Binary {
    /// a + b.
    Add,
    /// a − b.
    Subtract,
    /// a · b.
    Multiply,
    /// a / b.
    Divide,
    /// aᵇ.
    Power,
    /// The remainder of a / b, with the sign of a.
    Remainder,
    /// The lesser.
    Min,
    /// The greater.
    Max,
    /// The angle of the point (b, a).
    Atan2,
    /// 1 if a < b, else 0.
    Less,
    /// 1 if a ≤ b, else 0.
    LessOrEqual,
    /// 1 if a = b, else 0.
    Equal,
    /// ln(eᵃ + eᵇ), without overflow.
    LogAddExp,
}

/// What a node does with its two operands. A function of one number has it twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Unary(Unary),
    Binary(Binary),
    /// One half of a choice: b if the truth of a is this one, and else −0, which adds nothing to
    /// the other half, not even a sign.
    Branch(bool),
    /// a · b as the chain rule needs it: see [`times`].
    Chain,
    /// a, which [`Gradients`](crate::symbolic::Gradients) take for a constant. A Jacobian sees through it.
    Given,
    /// a, with the slope 0 in a Jacobian too.
    Frozen,
}

/// The chain rule's product, with 0 · ∞ = 0. What has no effect passes none on, however steep the other factor.
#[inline]
pub(crate) fn times(a: f64, b: f64) -> f64 {
    let product = a * b;
    if product.is_nan() && (a == 0.0 || b == 0.0) { 0.0 } else { product }
}

impl Operation {
    /// A number that tells it from the others.
    pub fn code(self) -> u8 {
        match self {
            Self::Unary(function) => function as u8,
            Self::Binary(function) => 64 + function as u8,
            Self::Branch(truth) => 128 + u8::from(truth),
            Self::Chain => 130,
            Self::Given => 131,
            Self::Frozen => 132,
        }
    }

    /// Calls `job` with itself. For the cheapest operations that is a constant, so that a loop in `job` is compiled for it alone.
    #[inline(always)]
    pub fn specialized(self, mut job: impl FnMut(Self)) {
        match self {
            Self::Binary(Binary::Add) => job(Self::Binary(Binary::Add)),
            Self::Binary(Binary::Subtract) => job(Self::Binary(Binary::Subtract)),
            Self::Binary(Binary::Multiply) => job(Self::Binary(Binary::Multiply)),
            Self::Binary(Binary::Divide) => job(Self::Binary(Binary::Divide)),
            Self::Binary(Binary::Power) => job(Self::Binary(Binary::Power)),
            Self::Unary(Unary::Negate) => job(Self::Unary(Unary::Negate)),
            Self::Chain => job(Self::Chain),
            other => job(other),
        }
    }

    /// Whether its slope depends on the side from which a point is approached.
    pub fn has_kink(self) -> bool {
        matches!(self, Self::Unary(Unary::Abs) | Self::Binary(Binary::Min | Binary::Max))
    }

    /// The number of its operands.
    pub fn arity(self) -> u8 {
        if matches!(self, Self::Unary(_) | Self::Given | Self::Frozen) { 1 } else { 2 }
    }

    #[inline(always)]
    pub fn value(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Unary(function) => function.value(a),
            Self::Binary(function) => function.value(a, b),
            Self::Branch(_) if a.is_nan() => a,
            Self::Branch(truth) if (a != 0.0) == truth => b,
            Self::Branch(_) => -0.0,
            Self::Chain => times(a, b),
            Self::Given | Self::Frozen => a,
        }
    }
}

impl Unary {
    #[inline(always)]
    fn value(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Log2 => a.log2(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Asinh => a.asinh(),
            Self::Acosh => a.acosh(),
            Self::Atanh => a.atanh(),
            Self::Ln1p => a.ln_1p(),
            Self::ExpM1 => a.exp_m1(),
        }
    }
}

impl Binary {
    #[inline(always)]
    fn value(self, a: f64, b: f64) -> f64 {
        let truth =
            |holds: bool| if a.is_nan() || b.is_nan() { f64::NAN } else { f64::from(holds) };
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Remainder => a % b,
            Self::Min if a < b || a.is_nan() => a,
            Self::Max if a > b || a.is_nan() => a,
            Self::Min | Self::Max => b,
            Self::Atan2 => a.atan2(b),
            Self::Less => truth(a < b),
            Self::LessOrEqual => truth(a <= b),
            Self::Equal => truth(a == b),
            Self::LogAddExp if a == b => a + std::f64::consts::LN_2,
            Self::LogAddExp => a.max(b) + (-(a - b).abs()).exp().ln_1p(),
        }
    }
}
