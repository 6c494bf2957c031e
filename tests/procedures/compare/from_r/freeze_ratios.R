# Write the figures that test_ratios.py compares with, from the data of freeze.R. Run it in this
# folder. The figures on file are from R 4.2.2 and emmeans 1.8.4.
suppressMessages(library(emmeans))
trial <- read.csv("trial.csv")
trial$count <- round(3 * trial$y)
fine <- glm.control(epsilon = 1e-14)
fits <- list(
  log = lm(log(y) ~ dose + site + age, trial),
  log10 = lm(log10(y) ~ dose + site, trial),
  shifted = lm(log(y + 1) ~ dose + site, trial),
  poisson = glm(count ~ dose + site, poisson, trial, control = fine),
  quasi = glm(count ~ dose + site, quasipoisson, trial, control = fine),
  gamma = glm(y ~ dose + age, Gamma("log"), trial, control = fine),
  binomial = glm(cbind(count, age) ~ dose + site, binomial, trial, control = fine)
)
rows <- lapply(names(fits), function(model) {
  means <- emmeans(fits[[model]], "dose", type = "response")
  # This version of emmeans gives infinite df to a quasi family, and not to Gamma.
  if (model == "quasi") means <- update(means, df = df.residual(fits[[model]]))
  table <- summary(pairs(means), infer = TRUE)
  data.frame(model, estimate = table[[2]], df = table$df, low = table[[5]], high = table[[6]],
             pvalue = table$p.value)
})
write.csv(do.call(rbind, rows), "ratios.csv", row.names = FALSE, quote = FALSE)
