# Significance for a whole map.
#
# Benjamini and Hochberg's procedure controls false discoveries among positively dependent tests,
# as those of neighbouring cells are. For a discovery it wants a p-value of `level` times the share
# of discoveries among the cells, which a few hundred surrogates cannot give. So a cell goes on
# drawing until `tail_count` surrogates have matched or beaten it. Its p-value is then that count
# over the number drawn, which is exact (Besag and Clifford 1991). While a cell is still drawing,
# the largest p-value that it could end with stands in, and drawing ends as soon as that makes it a
# discovery. The discoveries are thus those that drawing for ever would give.
#
# A cell without a signal is still drawing after n surrogates with probability `tail_count` / n, so
# each tenfold rise in n costs the map 7 surrogates a cell.

# Fewer would make small p-values so coarse as to cost power.
tail_count <- 3

# In the first round a cell stops once this many have reached it.
first_count <- 5

# `tests` has a row a cell, with its `p_value`, and the surrogates `drawn` and how many `exceeded`
# it, among the first `done`. `draw(rows, from, to)` goes on from there for those rows, each until
# its `tail_count`, and gives the further `drawn` and `exceeded`. No round is longer than
# `longest`, so that a checkpoint is never far. Adds the `q_value`.
refine_p_values <- function(tests, done, level, draw, longest = Inf) {
  count <- sum(!is.na(tests$p_value))
  # Twice what a lone discovery needs. Only a cell whose surrogates mostly fail gets this far.
  most <- ceiling(2 * tail_count * count / level)
  open <- which(!is.na(tests$p_value) & tests$exceeded < tail_count)
  drawing <- open
  repeat {
    wanting <- tail_count - tests$exceeded[drawing]
    tests$p_value[drawing] <- tail_count / (tests$drawn[drawing] + wanting)
    tests$q_value <- stats::p.adjust(tests$p_value, "BH")
    if (all(tests$q_value[open] <= level) || done >= most) {
      return(tests)
    }
    # Enough to make discoveries of all the open cells, should nearly all stay open.
    enough <- 1.2 * tail_count * count / (level * length(open))
    cap <- min(ceiling(max(enough, 1.5 * done)), done + longest, most)
    drawing <- open
    more <- draw(vctrs::vec_slice(tests, drawing), done, cap)
    tests$drawn[drawing] <- tests$drawn[drawing] + more$drawn
    tests$exceeded[drawing] <- tests$exceeded[drawing] + more$exceeded
    open <- drawing[tests$exceeded[drawing] < tail_count]
    done <- cap
  }
}
