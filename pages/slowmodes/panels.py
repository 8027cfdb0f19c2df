"""The panels and tabs of the slow-mode page."""

from components.ui.panels import Panel, Tab
from engine.parameters import Choice

VIEW = Choice(
    "view", "View", "Dimensions of the arms", default="auto",
    options={"auto": "auto", "plane": "2-D", "space": "3-D"},
)  # fmt: skip
MAP = Choice(
    "map", "Map", "How frames are laid out", default="linear",
    options={"linear": "linear", "umap": "UMAP"},
)  # fmt: skip

TABS = [
    Tab("arms", "States", ["arms slow", "separation memberships"], columns="5fr 7fr"),
    Tab("basins", "Meaning", ["channels bands", "examples examples"]),
    Tab("evidence", "Evidence", ["criteria separation", "intervals heldout"]),
    Tab("data", "Data", ["preview spectrum", "signal spectrogram"]),
    Tab("choices", "Choices", ["spectrum components cao", "entropy timescales gap"]),
    Tab("fixed", "vs fixed", ["arms fixed_arms", "slow fixed_slow"]),
    Tab("residences", "Residences", ["survival laws", "survival stays"], heights="3fr 2fr"),
    Tab("memory", "Memory", ["information rates flux", "landscape barriers shape"]),
    Tab("animals", "Animals", ["occupancy map", "directions map"]),
]

_TEXTS = {
    "arms": (
        "Hub and arms",
        "Each dot is a cluster, placed by the slowest eigenvectors, sized by occupancy and "
        "coloured by membership. An arm runs from the hub to a basin. The download menu also "
        "saves the whole result, which “Your own files” opens again.",
    ),
    "slow": (
        "Slow mode over time",
        "The slowest eigenvector at each frame's cluster. For the Lorenz system it is drawn over "
        "the hidden driver, which the method never sees. Drag to zoom.",
    ),
    "criteria": (
        "The five criteria",
        "Slow modes stand apart from the next eigenvalue (gap), are carried by many clusters "
        "(participation), line up along arms (alignment, always 1 for two basins), and predict "
        "an animal that was left out (bits above a model without memory). Those four are "
        "the paper's. "
        "The fifth asks for separate states, to which one animal returns.",
    ),
    "separation": (
        "Are the states separate?",
        "How often each membership occurs. Separate states give two peaks with a valley between, "
        "and one animal crosses it often. A drift gives no return, and animals that differ each "
        "keep to their own peak.",
    ),
    "heldout": (
        "How many basins?",
        "What the basin now tells of the next, on an animal or a fifth of the data that was left "
        "out. It levels off once further basins add nothing that lasts.",
    ),
    "intervals": (
        "How sure?",
        "Animals are resampled if there are five, and otherwise blocks of time.",
    ),
    "channels": (
        "Channels in this basin",
        "The channels that differ most from the rest of the frames.",
    ),
    "bands": ("Spectrum in this basin", "Wavelet amplitudes, averaged over the channels."),
    "examples": (
        "Where to look in the video",
        "The longest stays in each basin, from a recording's first frame.",
    ),
    "signal": ("Raw signal", "The first frames of the first recording. Drag to zoom."),
    "memberships": (
        "Memberships over time",
        "How far each moment belongs to each basin. The download menu has every frame as CSV.",
    ),
    "preview": ("Recordings", "How the data were read. Press a column to leave it out or in."),
    "spectrum": (
        "Power spectrum",
        "The 25 wavelets should span the fast motion. The suggested band runs from below the "
        "strongest octave to where the spectrum meets its floor.",
    ),
    "spectrogram": ("Spectrogram", "Morlet amplitudes, averaged over the channels."),
    "components": (
        "Principal components",
        "Components are kept while they exceed the first one of time-shuffled data. A single "
        "channel keeps all 25, as in the paper.",
    ),
    "cao": ("Delay embedding", "E₁ levels off near 1 once more delays unfold nothing new."),
    "entropy": (
        "Number of clusters",
        "How much better the next cluster is predicted than in a shuffled sequence. The gap "
        "grows as clusters resolve the motion, and falls once the data are too few for them.",
    ),
    "timescales": (
        "Implied timescales",
        "−τ / ln |λ| for the five slowest modes; level for a Markov process. The suggested lag "
        "is the shortest that outlasts the wavelets and halves the fast modes.",
    ),
    "gap": (
        "Spectral gap",
        "The widest ratio between successive slow eigenvalues sets the number of basins. Chance "
        "is |λ₂| for the data paired with random other moments.",
    ),
    "fixed_arms": (
        "Fixed timescale: arms",
        "The same method on delays of the raw signal, without wavelets.",
    ),
    "fixed_slow": (
        "Fixed timescale: slow mode",
        "A short window of the raw signal sees the phase of the fast motion, and misses what "
        "modulates it.",
    ),
    "survival": (
        "Residence times",
        "A residence is a run of one basin having the largest smoothed membership. The surrogate "
        "keeps the frame-to-frame transitions between clusters, and no longer memory.",
    ),
    "laws": (
        "Which law fits the tail?",
        "Maximum-likelihood fits. R is Vuong's normalised log-likelihood ratio; a difference "
        "counts if p < 0.05.",
    ),
    "stays": ("Every basin", "Residences that a recording's end cuts short count as they are."),
    "information": (
        "Predictive information",
        "What the basin now tells of the basin later, against a Markov chain fitted at the lag τ.",
    ),
    "rates": (
        "Decay rates",
        "−ln |λ| / lag of the chain between basins. A Markov chain keeps its rates; falling ones "
        "mean longer memory.",
    ),
    "flux": (
        "Irreversibility",
        "The share of transitions between clusters that no reverse transition balances. The "
        "dashed curve reverses time in a random half of the data: sampling alone gives that much.",
    ),
    "landscape": (
        "Landscape over time",
        "−ln p(φ₂) in sliding windows, pooled over the animals. The wells are where it is near 0.",
    ),
    "barriers": ("Barriers over time", "From each well of the landscape to the ridge between."),
    "shape": (
        "Marginal shape",
        "The slow coordinate while one basin holds, with a generalised normal fit. A shape of 2 "
        "is Gaussian, 1 is Laplace, and less has heavier tails.",
    ),
    "occupancy": ("Occupancy of each animal", "The share of its frames in each basin."),
    "directions": (
        "Arm directions of each animal",
        "The operator and its basins are fitted again on each animal alone. A cosine near 1 "
        "means that its arm points the same way as the pooled one.",
    ),
    "map": (
        "Basin enrichment",
        "The mean membership of the frames at each place, less an even share. UMAP is an "
        "optional extra.",
    ),
}
_CHOICES = {"arms": [VIEW], "map": [MAP]}

PANELS = [
    Panel(name, title, help=words, choices=_CHOICES.get(name, ()))
    for name, (title, words) in _TEXTS.items()
]
