//! A running product that can neither overflow nor underflow.

/// `fraction` × 2^`exponent`. It rounds just as a float with an unbounded exponent would.
#[derive(Debug, Clone, Copy)]
pub struct Product {
    fraction: f64,
    exponent: i64,
}

impl Product {
    pub const ONE: Self = Self { fraction: 1.0, exponent: 0 };

    pub fn multiply(&mut self, factor: f64) {
        let (fraction, exponent) = libm::frexp(self.fraction * factor);
        *self = Self { fraction, exponent: self.exponent + i64::from(exponent) };
    }

    /// The nearest float, which may be 0 or infinite. The product itself goes on unharmed.
    pub fn value(self) -> f64 {
        libm::scalbn(self.fraction, self.exponent.clamp(-2000, 2000) as i32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comes_back_from_beyond_the_range_of_a_float() {
        let mut product = Product::ONE;
        (0..5000).for_each(|_| product.multiply(2.0));
        assert_eq!(product.value(), f64::INFINITY);
        (0..10_000).for_each(|_| product.multiply(0.5));
        assert_eq!(product.value(), 0.0);
        (0..5003).for_each(|_| product.multiply(2.0));
        assert_eq!(product.value(), 8.0);
    }
}
