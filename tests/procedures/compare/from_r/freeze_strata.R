# Write the figures that test_for_each.py compares with, from the data of freeze.R. Run it in this
# folder. The figures on file are from R 4.2.2 and emmeans 1.8.4.
suppressMessages(library(emmeans))
trial <- read.csv("trial.csv")
keep <- function(form, site, means) {
  table <- summary(pairs(means), infer = TRUE)
  if (is.null(site)) site <- table$site
  data.frame(form, site, estimate = table$estimate, low = table$lower.CL, pvalue = table$p.value)
}
separate <- lapply(unique(trial$site), function(site) {
  keep("separate", site, emmeans(lm(y ~ dose, trial[trial$site == site, ]), "dose"))
})
joint <- keep("joint", NULL, emmeans(lm(y ~ dose * site + age, trial), "dose", by = "site"))
write.csv(do.call(rbind, c(separate, list(joint))), "strata.csv", row.names = FALSE, quote = FALSE)
