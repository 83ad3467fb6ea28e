"""What is read from the texts of 100 real ads, beside their cues: python benchmarks/extraction.py

Each is another employer's. The output is judged by reading: a cue with no finding may be a miss.
"""

import re

import pandas as pd
from support.measuring import SHARED

from linkage.evidence.kinds import address, krs, website

CUE = re.compile(r"(?i:siedzib|\bseat|headquart|\b(?:ul|al|os)\b\.? |www\.|http|KRS\b)|\b\d\d-\d{3}\b")

if __name__ == "__main__":
    ads = pd.read_csv(SHARED / "data" / "pracuj" / "ads-2016.csv", dtype=str, keep_default_na=False)
    # The patterns were written on other employers' ads.
    for ad in ads.drop_duplicates("employer").iloc[1::2].sample(frac=1, random_state=0).iloc[100:200].itertuples():
        text, done, cues = " ".join(ad.description.split()), 0, []
        for cue in CUE.finditer(text):
            if cue.start() >= done:
                cues.append(text[max(0, cue.start() - 25) : (done := cue.end() + 70)])
        found = [each for kind in (address, website, krs) for each in kind.KIND.in_text(ad.description)]
        values = [
            f"{e.value.address}{' (seat)' * e.value.is_seat}" if e.kind == address.NAME else e.value for e in found
        ]
        if cues or found:
            print(f"{ad.employer.strip()}: {' | '.join(dict.fromkeys(values))}", *cues, sep="\n    ")
