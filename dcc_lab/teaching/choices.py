"""What a student needs to know of each open choice before its options make sense."""

from types import MappingProxyType

from dcc_lab.readings import FORKS, clause, spelt

__all__: list[str] = []

DVC = "CNSDE/DVC, the paper's main rival, classifies each variable by changing it alone, many times over. "
BACKGROUND = MappingProxyType(
    {
        "pairing": "ECR compares row j of the population before a step with row j after it. If selection "
        "sorts the rows, these are different schedules, and dF is large whichever group was optimised.",
        "change": "ECR measures a change in f_eff. Before selection, that change is caused by the group's "
        "variables. After selection, it also depends on which solutions survived.",
        "random_selection": "In the random stage no variable has a class yet, so neither the selection for "
        "high groups nor that for weak groups applies.",
        "high_selection": 'The paper says only that high groups select by "robustness". That may mean '
        "meeting the limit eta, or making the deviation as small as possible.",
        "weak_selection": "The paper says that weak groups select by rank and crowding distance. If that "
        "ranking ignores robustness, a weak step can lose robust members.",
        "generations": "More generations improve one group further before the search moves on, but the "
        "budget then pays for fewer cycles.",
        "threshold": "The paper's test comes down to dF > eta, although dF may be far larger or smaller than "
        "eta. The other options move the threshold to where the scores lie.",
        "ties": "The variables of a group often get the same W. Sorting them by their numbers keeps "
        "neighbours together, and the split variables are all neighbours.",
        "context": "A step makes new values for one group only, but a schedule needs all of the variables. "
        "The rest can come from each trial's parent, or from one good member, called the context vector.",
        "sbx_swap": "NSGA-II and LMEA make two new solutions, the children, by blending two members. If the "
        "children also swap variables, each can inherit good parts from both members.",
        "dvc_statistic": DVC + "It can watch how much the deviation varies, or how much the objectives do.",
        "dvc_repeats": DVC + "Fewer repeats leave more of its budget for the search.",
        "dvc_probe": DVC + "A small change often leaves the schedule exactly as it was.",
        "dvc_operator": "CNSDE/DVC, the paper's main rival, makes its trials as x + 0.5 (y - z). In "
        "DE/rand/1, x is a random member. In DE/current/1, x is the trial's own parent.",
        "dvc_free_samples": "CNSDE/DVC is the paper's main rival. Its version in the library PlatEMO tests "
        "the parents in new scenarios without charging that to the budget.",
        "lmea_spreading": "LMEA, one of the paper's rivals, alternates between improving its population and "
        "spreading it along the front. The library PlatEMO spreads it in two steps, with less mutation.",
        "dgea_ideal": "DGEA, one of the paper's rivals, prefers solutions near the ideal point, which has "
        "the best value of each objective. That point can be taken from all candidates, or only from those "
        "that still compete for a place.",
        "resimulate": "A solution can look robust because its five scenarios were lucky. Testing the members "
        "again exposes such luck, but costs evaluations.",
        "integer_genes": "Many values of a variable choose the same line or split. Rounding gives each "
        "option a single value, so that small moves are lost instead of adding up.",
        "keep_best": "A run can find a good robust schedule and lose it in a later selection, so its last "
        "front may be worse than an earlier one, or even empty.",
        "eta": "The paper sets eta to 5, but its orders are not ours, so the same limit may be harder or "
        "easier to meet here. A smaller eta is stricter.",
        "gamma": "The paper sets gamma to 0.3, but its orders are not ours, so the same uncertainty may "
        "matter more or less here.",
        "correlation": "Independent good and bad days largely cancel over a long order. If a slow line stays "
        "slow, they do not, and robust schedules are harder to find.",
        "load": "The load is the total work as a proportion of the lines' time up to the last possible due "
        "day. A higher load means earlier due days.",
        "off_speciality": "Each line is best at one product. The slower it is at the others, the more it "
        "matters which line an order goes to.",
        "learning": "A line that learns is slow after each change of product, so it pays to make orders of "
        "the same product one after another.",
        "release_days": "An order may have to wait for its materials. A line then stands idle if that order "
        "is next in its queue.",
        "book_seed": "Our orders are drawn at random. A conclusion about the algorithms should survive "
        "drawing them again.",
        "size": "IDVCA compares a change in days with eta, which is fixed. Larger orders make every change "
        "larger, so the same threshold calls more variables high.",
        "random_pairing": "A pooled sort keeps the best of all parents and trials. In one-to-one selection, "
        "a trial can replace only its own parent, so fewer rows of the population change.",
        "high_pairing": "This matters only if high groups select by a sort. Selection by violation, the "
        "default, is one-to-one already.",
        "weak_pairing": "A pooled sort reorders the population, which ECR takes for a large change. "
        "One-to-one selection leaves each member in its row.",
        "tie_winner": "Two robust schedules both have a violation of 0, so ties are common. If the trial "
        "always wins them, steps on high groups ignore the objectives.",
        "archive_update": "If the counts rise before scoring, they cancel out of the threshold. If they rise "
        "afterwards, a high variable needs a larger dF to be called high again.",
    }
)


def label(name: str, choice: object) -> str:
    """An option as a line of a menu."""
    words = clause(f"{name}={spelt(choice)}")
    return words if words.startswith("eta") else words[0].upper() + words[1:]


def explained(name: str, choice: object) -> str:
    """A paragraph of Markdown on an open choice, its default and another of its options."""
    fork, option = FORKS[name], f"{name}={spelt(choice)}"
    return (
        f"**The open choice is {fork.question}.** {BACKGROUND.get(name, '')} "
        f"By default, {fork.words[0]}. With your option, {clause(option)} (`{option}` in the code)."
    )
