//! Hestenes and Stiefel's conjugate gradients on the normal equations, which need no factors.

use super::System;
use crate::{deadline, vector};

/// The iteration for the x that minimises ‖b − Ax‖.
#[derive(Debug)]
pub struct NormalEquations {
    /// The latest iterate.
    pub x: Vec<f64>,
    residual: Vec<f64>,
    direction: Vec<f64>,
    /// The square of the last gradient.
    energy: f64,
}

impl NormalEquations {
    /// Starts from 0.
    pub fn new(system: System<'_>, b: &[f64]) -> Self {
        let residual = (0..b.len()).map(|i| if system.is_free(i) { b[i] } else { 0.0 }).collect();
        let zeros = vec![0.0; b.len()];
        Self { x: zeros.clone(), residual, direction: zeros, energy: f64::INFINITY }
    }

    /// Takes at most so many `steps`, and returns whether the residual is then `enough`, or least.
    pub fn advance(&mut self, system: System<'_>, steps: usize, enough: f64) -> bool {
        let [mut product, mut scratch] = [(); 2].map(|()| self.x.clone());
        for _ in (0..steps).take_while(|_| !deadline::passed()) {
            system.mul_transposed(&self.residual, &mut product, &mut scratch);
            let energy = vector::dot(&product, &product);
            if !energy.is_normal() || vector::norm(&self.residual) <= enough {
                return true;
            }
            let kept = energy / std::mem::replace(&mut self.energy, energy);
            vector::update(&mut self.direction, [&product], move |p, [gradient]| {
                gradient + kept * p
            });
            system.mul(&self.direction, &mut product, &mut scratch);
            let length = energy / vector::dot(&product, &product);
            vector::add_multiple(&mut self.x, length, &self.direction);
            vector::add_multiple(&mut self.residual, -length, &product);
        }
        false
    }
}
