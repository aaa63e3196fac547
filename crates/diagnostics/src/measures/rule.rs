//! A rule is a list of parts, which are applied in order to the errors of one point.

#[derive(Clone, Copy)]
pub(super) enum Part<Judge> {
    /// It may raise the errors.
    Test(Judge),
    /// The same, but it costs more, and is spared for a point that has failed already.
    CostlyTest(Judge),
    /// It may lower the errors of a point that has failed.
    Excuse(Judge),
}

impl<Judge> Part<Judge> {
    /// What to apply to a point that `passes` so far, or does not.
    pub fn due(&self, passes: bool) -> Option<&Judge> {
        match self {
            Self::Test(judge) => Some(judge),
            Self::CostlyTest(judge) => passes.then_some(judge),
            Self::Excuse(judge) => (!passes).then_some(judge),
        }
    }
}

/// Checks a table of verdicts, in which `wrong` names the cases that some parts get wrong: the whole
/// `rule` gets none wrong, and no part can be spared.
#[cfg(test)]
pub(super) fn check_table<Judge: Copy>(
    rule: &[Part<Judge>],
    wrong: impl Fn(&[Part<Judge>]) -> Vec<String>,
) {
    assert_eq!(wrong(rule), [""; 0]);
    for k in 0..rule.len() {
        let without = [&rule[..k], &rule[k + 1..]].concat();
        assert!(!wrong(&without).is_empty(), "no case needs part {k} of the rule");
    }
}
