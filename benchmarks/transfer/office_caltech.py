"""The default classifier on Office+Caltech, beside its rivals. No fit sees a test label."""

from functools import partial

import numpy as np
from tqdm import tqdm

from . import compare
from . import office_data as data


def main() -> None:
    parser = data.parser(__doc__)
    parser.add_argument("--features", type=int, default=20, help="principal components; 800 for no PCA")
    parser.add_argument("--bad", action="store_true", help="try spoilt sources in place of the rivals")
    options = parser.parse_args()
    rng = np.random.default_rng(0)
    others = (
        partial(compare.with_bad_sources, rng=rng)
        if options.bad
        else partial(compare.rivals, standardize=False)
    )
    tasks, later = [], []
    for pair in tqdm(data.PAIRS, unit="pair"):
        splits = data.splits(options.folder, pair, options.splits, options.features)
        runs = [
            (compare.ours(split) | others(split), split.y_test)
            for split in tqdm(splits, data.arrow(pair), options.splits, leave=False)
        ]
        tasks.append(compare.summary(runs))
        if len(runs) > 6:
            later.append(compare.summary(runs[6:])["OBTL"][0])
    compare.print_means(tasks)
    rows = [
        [name, *(f"{task[key][0]:.1f}" for task in tasks), f"{mean[0]:.2f}"]
        for name, (key, mean) in compare.averaged(tasks).items()
    ]
    compare.print_table(["Accuracy", *map(data.arrow, data.PAIRS), "Mean"], rows)
    if later:
        print(
            f"\nOBTL after the first six splits, which were in view for its constants: {np.mean(later):.2f}"
        )


if __name__ == "__main__":
    main()
