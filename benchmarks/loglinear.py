"""Our log-linear models beside R's, on Chao and others' hepatitis A data: python benchmarks/loglinear.py

R fits each model with glm, and finds the ends of the multinomial profile with uniroot. It needs Rscript.
"""

import time

import pandas as pd
from support.measuring import header, row, run

from estimation.alternatives.several_lists import from_several_lists

HEPATITIS = pd.DataFrame(
    {"in_P": [1, 0, 1, 0, 1, 0, 1], "in_Q": [0, 1, 1, 0, 0, 1, 1], "in_E": [0, 0, 0, 1, 1, 1, 1], "stratum": "all"}
).assign(count=[69, 55, 21, 63, 17, 18, 28])
_R = """
d <- expand.grid(P = 0:1, Q = 0:1, E = 0:1); d$n <- c(0, 69, 55, 21, 63, 17, 18, 28); seen <- sum(d$n)
start <- Sys.time()
for (terms in commandArgs(TRUE)) {
  f <- as.formula(paste("n ~ P + Q + E", terms)); fit <- glm(f, poisson, d[-1, ]); unseen <- exp(coef(fit)[1])
  profile <- function(u) { d$n[1] <- u; mu <- fitted(suppressWarnings(glm(f, poisson, d)))
    lgamma(seen + u + 1) - lgamma(u + 1) + sum(d$n * log(mu / (seen + u))) }
  top <- optimize(profile, c(0, 10 * unseen), maximum = TRUE); drop <- function(u) profile(u) - top$objective + 1.9208
  ends <- seen + c(uniroot(drop, c(0, top$maximum))$root, uniroot(drop, c(top$maximum, 20 * unseen))$root)
  writeLines(paste(seen + unseen, ends[1], ends[2], deviance(fit), AIC(fit)))
}
cat(Sys.time() - start)
"""

if __name__ == "__main__":
    from_several_lists(HEPATITIS)  # So that importing SciPy is not timed.
    start, models = time.perf_counter(), from_several_lists(HEPATITIS)["models"]
    seconds = time.perf_counter() - start
    terms = ["".join(f"+{':'.join(term)}" for term in each["terms"]) or "+1" for each in models]
    *theirs, their_seconds = run("Rscript", "-e", _R, *terms).out.splitlines()
    header("interactions", "who", "estimate", "low", "high", "deviance", "AIC")
    for name, ours, line in zip(terms, models, theirs, strict=True):
        row(name, "wakat", *(f"{ours[key]:.2f}" for key in ("estimate", "low", "high", "deviance", "aic")))
        row(name, "R", *(f"{float(each):.2f}" for each in line.split()))
    print(f"\nSeconds: wakat {seconds:.3f}, R {float(their_seconds):.3f}")
