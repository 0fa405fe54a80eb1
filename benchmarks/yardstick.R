# Usage: Rscript yardstick.R SERIES.txt SPAN
# Prints the median seconds of R's spectrum plus density: a floor on what R pays per simulation.
args <- commandArgs(trailingOnly = TRUE)
y <- scan(args[1], quiet = TRUE)
hundred <- function() {
  system.time(for (i in 1:100) {
    spectrum(y, spans = as.numeric(args[2]), plot = FALSE)
    density(y, n = 1000, from = -5, to = 5)
  })[["elapsed"]]
}
cat(median(replicate(7, hundred())) / 100)
