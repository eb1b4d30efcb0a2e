bend <- function(geometry) {
  centres <- lapply(cell_centres(geometry), matrix, geometry$nx)
  new_geometry(centres$x, centres$y, geometry$lonlat)
}

test_that("cells weigh what they cover on the globe", {
  globe <- new_geometry(seq(1, 359, 2), seq(89, -89, -2), lonlat = TRUE)
  northern <- cell_centres(globe)$y > 30
  share <- function(areas) sum(areas[northern]) / sum(areas)
  expect_equal(share(cell_areas(globe)), 1 / 4)
  expect_equal(share(cell_areas(bend(globe))), 1 / 4, tolerance = 1e-3)
  expect_equal(cell_areas(new_geometry(c(0, 1, 3), 7)), c(1, 1.5, 2))

  skip_if_not_installed("terra")
  mercator <- new_geometry(c(0, 1e4), seq(8399738, 0, length.out = 500), crs = "EPSG:3857")
  areas <- cell_areas(mercator)
  expect_equal(areas[1] / areas[1000], cos(pi / 3)^2, tolerance = 0.01)
})

test_that("a point finds its cell in either convention of longitude", {
  region <- new_geometry(c(340, 350, 0, 10), c(20, 10, 0), lonlat = TRUE)
  for (geometry in list(region, bend(region))) {
    expect_equal(locate_cells(geometry, c(-11, 349, 12, 90), c(9, 9, -2, 0)), c(6, 6, 12, NA))
  }
})

test_that("each kind of grid draws a cell at its own place", {
  region <- new_geometry(c(340, 350, 0, 10), c(20, 10, 0), lonlat = TRUE)
  stretched <- new_geometry(c(-20, -10, 0, 40), c(20, 10, 0))
  for (geometry in list(region, bend(region), stretched)) {
    for (cells in list(1:12, 6)) {
      figure <- ggplot2::ggplot() +
        geom_cells(geometry, data.frame(cell = cells, fill = ifelse(cells == 6, "red", "grey"))) +
        ggplot2::scale_fill_identity()
      drawn <- ggplot2::layer_data(figure)
      drawn <- drawn[drawn$fill == "red", ]
      expect_equal(range(drawn[names(drawn) %in% c("x", "xmin", "xmax")]), c(-15, -5))
      expect_equal(range(drawn[names(drawn) %in% c("y", "ymin", "ymax")]), c(5, 15))
    }
  }
})
