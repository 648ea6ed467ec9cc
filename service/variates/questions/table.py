"""Every study."""

from variates.core.defaults import ESTIMATE_COUNT, EVALUATIONS, EVEN_COUNT, RARE_COUNT
from variates.questions import fitting, flags
from variates.questions.entry import StudyEntry
from variates.questions.flags import Command, Flag
from variates.results import decisions, fits, replies, reports

ESTIMATES = StudyEntry(
    route="estimates",
    operation="estimate",
    summary="Estimate means, with error bars",
    home="variates.studies.estimator:Estimator",
    reply=replies.Estimates,
    running="Running estimates, of the first `meta.count` items.",
    answer="estimates",
    sections=reports.of_estimates,
    command=Command(
        "estimate",
        "estimate means, with errors",
        (
            flags.count_flag(ESTIMATE_COUNT),
            *flags.DRAWING,
            flags.MEASURE,
            flags.CONFIDENCE,
            flags.QUANTILES,
            *flags.TOLERANCE,
            flags.SCENARIO,
            flags.DERIVATIVE,
        ),
        needs=flags.NEEDS_A_MEASURE,
    ),
)
OPTION_PRICES = StudyEntry(
    route="option-prices",
    operation="price_option",
    summary="Price a European option",
    home="variates.studies.options:OptionPricing",
    reply=replies.OptionPrice,
    running="A running price, from the first `meta.count` paths.",
    answer="estimate",
)
SENSITIVITY = StudyEntry(
    route="sensitivity",
    operation="sensitivity",
    summary="Find which inputs matter",
    home="variates.studies.sensitivity:Sensitivity",
    reply=replies.Sensitivities,
    running="Running indices, from the first `meta.count` base rows.",
    answer="sensitivity",
    sections=reports.of_sensitivity,
    command=Command(
        "sensitivity",
        "find which inputs of a record matter",
        (flags.count_flag(EVEN_COUNT), *flags.DRAWING, flags.PLAIN_MEASURE, flags.CONFIDENCE),
        spec_field="distribution",
        needs=flags.NEEDS_A_MEASURE,
    ),
)
RARE_EVENTS = StudyEntry(
    route="rare-events",
    operation="rare_events",
    summary="Find the chance of a rare event",
    home="variates.studies.rare.study:RareEventStudy",
    reply=replies.RareEvent,
    running="A running estimate, from the first `meta.count` evaluations.",
    answer="probability",
    sections=decisions.of_a_rare_event,
    progress=decisions.progress_of_a_rare_event,
    command=Command(
        "rare-events",
        "find the chance of a rare event",
        (
            Flag("--event", "comparisons, joined by and and or", "-e"),
            flags.count_flag(RARE_COUNT, "the most evaluations"),
            *flags.SEED,
            Flag("--replicates", "independent searches (default 16)"),
            flags.PLAIN_MEASURE._replace(help="its mean given the event; repeatable"),
            Flag("--examples", "how many items on which it holds to show"),
            flags.CONFIDENCE,
            *flags.TOLERANCE,
        ),
        needs={"event": "give an event, such as --event 'x > 6'"},
    ),
)
OPTIMIZE = StudyEntry(
    route="optimize",
    operation="optimize",
    summary="Choose the best decisions",
    home="variates.studies.optimize.study:Optimisation",
    reply=replies.Optimum,
    running="The best candidate so far, on the search's own draws.",
    answer="decisions",
    sections=decisions.of_an_optimum,
    progress=decisions.progress_of_an_optimum,
    command=Command(
        "optimize",
        "choose a model's numbers, to meet an objective",
        (
            flags.DECISION,
            flags.MEASURE,
            Flag("--minimize", "a formula such as 'mean(cost)'", metavar="FORMULA"),
            Flag("--maximize", "a formula such as 'quantile(profit, 0.1)'", metavar="FORMULA"),
            Flag("--solve", "an equation such as 'mean(ruined) == 0.05'", metavar="EQUATION"),
            Flag("--subject-to", "repeatable", metavar="INEQUALITY", repeated=True),
            flags.count_flag(EVEN_COUNT, "the items for each candidate"),
            Flag("--evaluations", f"the most candidates (default {EVALUATIONS:,})"),
            *flags.DRAWING,
            flags.CONFIDENCE,
        ),
        needs={"decisions": "give a decision, such as --decision order=0:200"}
        | flags.NEEDS_A_MEASURE,
    ),
)
FIT = StudyEntry(
    route="fit",
    operation="fit",
    summary="Fit a spec to data",
    home="variates.studies.fitting.study:Fitting",
    reply=fits.Fits,
    running="The answer, in one line: a fit has no running replies.",
    answer="fits",
    sections=fits.of_fits,
    command=fitting.COMMAND,
    progress=lambda _report, _request: "",
    upload=("text/csv", "data"),
    tag="Fitting",
)

STUDIES = (
    ESTIMATES,
    OPTION_PRICES,
    SENSITIVITY,
    RARE_EVENTS,
    OPTIMIZE,
    FIT,
)
