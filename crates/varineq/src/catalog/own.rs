//! The parts of `auto`.

use varineq_kernels::linear::Factors;
use varineq_methods::proximal_newton::{OnSet, ProximalNewton};
use varineq_methods::{
    Anderson, Halpern, InteriorPoint, Lemke, Newton, Pivots, Relaxation, SignSteps, Substitution,
};

use super::setup::{Built, Setup};
use crate::instance::Class;
use crate::{Affine, BoxSet, Error, Set};

fn on_box<'a>(
    setup: &Setup<'a, '_>,
    method: &'static str,
) -> Result<(&'a Affine, &'a BoxSet), Error> {
    match &setup.instance.class {
        Class::Lcp(operator, bounds) => Ok((operator, bounds)),
        _ => Err(Error::Missing { method, need: "a matrix on a box".into() }),
    }
}

/// In equilibrated variables if the problem is a matrix on a box.
pub(super) fn anderson<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    fn boxed<'a>(method: Anderson<impl Set + 'a>, refines: bool) -> Built<'a> {
        Ok(Box::new(if refines { method.without_opening() } else { method }))
    }
    match &setup.instance.class {
        Class::Lcp(operator, bounds) => {
            let scales = operator.positive_equilibration(bounds);
            boxed(Anderson::new(bounds, setup.start)?.scaled(&scales)?, setup.refines)
        }
        _ => boxed(Anderson::new(setup.instance.set, setup.start)?, setup.refines),
    }
}

pub(super) fn downhill<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    Ok(Box::new(Anderson::new(setup.instance.set, setup.start)?.downhill()))
}

pub(super) fn halpern<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    match &setup.instance.class {
        Class::Game(payoffs) => Ok(Box::new(Halpern::new(payoffs, setup.start)?)),
        _ => Err(Error::Missing {
            method: "halpern",
            need: "a matrix game, without constraints".into(),
        }),
    }
}

pub(super) fn pivots<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    Ok(Box::new(match &setup.instance.class {
        Class::Game(payoffs) => Pivots::for_game(payoffs, setup.instance.set, setup.start)?,
        _ => on_box(setup, "pivots")
            .and_then(|(f, bounds)| Pivots::for_lcp(f, bounds, setup.start))?,
    }))
}

pub(super) fn relaxation<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    let (operator, bounds) = on_box(setup, "relaxation")?;
    Ok(Box::new(Relaxation::new(operator, bounds, setup.start)?))
}

/// The box, which may come from another set with its multipliers.
fn box_of(setup: &Setup<'_, '_>, method: &'static str) -> Result<BoxSet, Error> {
    BoxSet::of(setup.instance.set).ok_or_else(|| Error::Missing {
        method,
        need: "a set made of boxes, simplices, balls and half-spaces".into(),
    })
}

fn analysis_of_jacobian(setup: &Setup<'_, '_>) -> Option<Factors> {
    let (factors, places) = setup.analysis?.of_jacobian.take()?;
    (setup.operator.pattern()?.entries() == places).then_some(factors)
}

fn path_of_function(setup: &Setup<'_, '_>) -> Result<InteriorPoint, Error> {
    let (bounds, room) =
        (box_of(setup, "interior-point")?, (setup.memory, analysis_of_jacobian(setup)));
    InteriorPoint::for_function(setup.operator, &bounds, setup.start, room)
}

pub(super) fn convexified<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    let method = path_of_function(setup)?;
    Ok(Box::new(match setup.instance.players.zip(setup.operator.pattern()) {
        Some((players, pattern)) => {
            method.for_players(pattern, players.roles().clone(), setup.memory)
        }
        None => method,
    }))
}

pub(super) fn interior_point<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    let Class::Lcp(operator, bounds) = &setup.instance.class else {
        return Ok(Box::new(path_of_function(setup)?));
    };
    Ok(match setup.analysis.and_then(|known| known.of_matrix.take()) {
        Some(mut method) => method.start_at(setup.start).map(|()| method)?,
        None => Box::new(InteriorPoint::new(operator, bounds, setup.start, setup.memory)?),
    })
}

pub(super) fn lemke<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    let (operator, bounds) = on_box(setup, "lemke")?;
    Ok(Box::new(Lemke::new(operator, bounds, setup.memory)?))
}

pub(super) fn newton<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    let method = Newton::new(&box_of(setup, "newton")?, setup.start, setup.memory)?;
    Ok(Box::new(method.with_analysis(analysis_of_jacobian(setup))))
}

pub(super) fn proximal_newton<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    let map = OnSet::new(
        setup.operator,
        setup.instance.set,
        setup.start,
        setup.instance.length,
        setup.memory,
    )?;
    Ok(Box::new(ProximalNewton::new(map, ProximalNewton::<OnSet<'_>>::WEIGHT, usize::MAX)))
}

/// The crate for games brings this method, so no other problem has it.
pub(super) fn logit<'a>(_: &Setup<'a, '_>) -> Built<'a> {
    Err(Error::Missing {
        method: "logit",
        need: "a strategic game with each player's payoffs".into(),
    })
}

pub(super) fn sign_steps<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    Ok(Box::new(SignSteps::new(box_of(setup, "sign-steps")?, setup.start, setup.instance.length)?))
}

/// On a single block it is Newton's method, for which `auto` has stages already.
pub(super) fn substitution<'a>(setup: &Setup<'a, '_>) -> Built<'a> {
    let method = match &setup.instance.class {
        Class::Lcp(operator, bounds) => {
            Substitution::new(operator, bounds, setup.start, setup.memory)?
        }
        _ => {
            let bounds = box_of(setup, "substitution")?;
            Substitution::for_function(setup.operator, &bounds, setup.start, setup.memory)?
        }
    };
    if setup.is_auto && !method.is_recursive() {
        return Err(Error::Missing { method: "substitution", need: "several blocks".into() });
    }
    Ok(Box::new(method))
}
