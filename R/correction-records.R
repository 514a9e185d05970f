# What the records of a pipeline say together.

join_labels <- function(records, outputs) {
  Reduce(function(before, record) {
    before[record$restarted] <- ""
    label <- rep_len(record$label, outputs)
    paste0(before, ifelse(before == "" | label == "", "", ", then "), label)
  }, records, character(outputs))
}

all_assumptions <- function(records) unique(as.character(unlist(lapply(records, `[[`, "assumes"))))

# What became of the step bias: "absent", "included", "reduced", "removed" or "counted".
#
# A term that keeps the bias fixes the mean of whatever it subtracts at the chain's, so only the
# steps before it can vouch for the target. Steps after it mend the part that it left, and only the
# measured bias can tell whether that was most of it: `bias_stays` says so for each output.
bias_treatment <- function(records, chain, bias_stays) {
  if (!has_step_bias(chain)) return("absent")
  effects <- setdiff(vapply(records, `[[`, "", "step_bias"), "none")
  leading <- effects[cumsum(effects == "kept") == 0]
  strongest <- intersect(c("removed", "counted", "reduced"), leading)
  if (length(strongest) > 0) return(strongest[1])
  if (all(effects == "kept") || any(bias_stays)) "included" else "reduced"
}
