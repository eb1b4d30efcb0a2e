# The trained networks of Bury et al. (2021), fetched at first use and kept for the R session.

loaded_ensembles <- new.env(parent = emptyenv())

# A matrix with a column for each network that takes inputs of this length.
classifier_weights <- function(length) {
  key <- as.character(length)
  if (is.null(loaded_ensembles[[key]])) {
    files <- Map(fetch_file, "bury", network_paths(length), network_checksums[[key]])
    loaded_ensembles[[key]] <- do.call(cbind, lapply(unname(files), read_network))
  }
  loaded_ensembles[[key]]
}

# Ten networks of each of two types.
network_paths <- function(length) {
  sprintf(
    "dl_train/best_models/best_model_%d_%d_len%d.pkl/variables/variables.data-00001-of-00002",
    rep(1:10, each = 2), 1:2, length
  )
}

# A checkpoint starts with the weights, and the optimiser's state follows. The checksum fixes where
# each tensor lies, so TensorFlow's index file is not needed: see core/classifier.cpp.
read_network <- function(path) readBin(path, "double", n = 23340, size = 4, endian = "little")

# In the order of network_paths().
network_checksums <- list(
  "500" = c(
    "0b3d2c60e7a086e305365995b247692a3cfe79458cca92b0d620ad56e26194ac",
    "a777715f1455e029351f5d0b0376110311eded7fcdb846f400549b6c96c1b8ef",
    "3c1d136b79a174909bd0f01c3e99f80f264f611406cff24fde75e3fff17d72de",
    "084ef7126d01959dc562a5d3a6468b172e3c9cf05dafbe48811a94eff6897dab",
    "37506886fdbced2dec41106c43e62f53497c29b98e8f0cb2520c9b78f02dacb1",
    "26eb7c9be3bea990bfc17664cae355790d194966857103e3a786fa414432a21d",
    "fbd6657cc1eaf981f09e10e807b50435b3a15e22204e25c755fa70e94d7a4927",
    "49884103023c80e9f41aa75131ab63c7542a3e95996fa930deab1e4a566db3fd",
    "cdb494ba902a1e039b31e73ccd057d7e0e1ad935e66ec4669089a1438d1636ad",
    "7a38eac472b92668ebc865459eb3090f0fab0a60d37d5c6ea101afe2008e4107",
    "832318188c39d436f2d7faae149056a37b748c02c5e0114e4988e2cecc1ab7e9",
    "6de3f0fe7ae4470b7664a4d81a1849b1dc60d0dfa38a7504df61b8c36bfa246e",
    "b5c295ae86ce2aa8a4d2b2d7c1f231a4371409b584038ef16006d28da230a150",
    "f5cc4cfbbea7e2dde3639a681716e2c66e24c758d00f5b35cb62928c3f83ea01",
    "bdfdc82d003905b0d0bc3b889d191ced1e5eb9162034f40ce972d8cf43dfe56f",
    "675733501d9b77e632d888d63e569d622bd07b6b1f32578589fddf2d80c88530",
    "bded56855a1fcb9a78a35b42b7699cbfe4e43300d80794dbde4ff2580d65dd50",
    "dd4bc04b4ace34dde3a0746ebdf22a47315e228042b4b8f3e154f68d83c794a7",
    "aade80405c50fdc4928235334ba9d07857a673879ba702e9eb3188359a49553f",
    "a97a682daa5eeb72bb0e764ca605077904a670b99f68c28cdc7163088637c946"
  ),
  "1500" = c(
    "6d6c26aedc232ed95ac9daf7947719730212b3fb7f75cee05883831dcf78e591",
    "48834438f5d0321f29580e909553db49d31a71f27da3bd8794c13219fdef2176",
    "edfa6bbe025146cb109ace637bd3427c8fa65c057e26428309beae541007cf4a",
    "3e1dba5e56819e79efacda24c2f881a0be6a44a5b0b99036bd877e24ea3f1264",
    "fbd51df485023e36a954cb5fe33e04e9cb5ecd208adca87a3198ae65f85276ff",
    "8636ee16963d2427f95029be68f28f83298ec9c6267926e5a0d703bce2ef7bf4",
    "deeb2282bc437c6e9ae5a76c247fae274fee2bfd5d58b40484835792dd00919f",
    "71623af13d423cbad98ccd180cb55f4b340ccb45b86acf972c4f5b948ef43282",
    "ad14e9bc51eafa87ac5294b957a1fd17c673eb73a0d21c8e4ad9679fff20fb32",
    "f7db086cbbcf5354126fc47172855b74392093c489036f04f4489fff0b57b68f",
    "71b06fd237670615df917cc45a2ea2c02357cfa88c93d78a0b5b609c5480194a",
    "b463b760127faa72eaa8e75de1017c4428e30f865e88e6d3c88c9682f80a067e",
    "e8dacc140eb42df998ff98de7def1ac7b07a5e3b934f82ec16c8bd93a31638d9",
    "bf12dda87654be5f60f9bd8d139e2c2a2f524f097391a270ad1c32410c32339b",
    "40288b78cc17fe4278acc49063f760e61745e93252300d32c5331c68b83af82c",
    "083968be3897213e437e322cc6967347c43be1f9dce3d873910b69aee092c80a",
    "c94f3af542efd81c306009de97a4878d95e0075b7bbc4df2b246611e4561dbe5",
    "bd46b177af7d30bab00455e8e3b3ec75533d079134dcb82005a71d82677648bc",
    "6a58962e6392aa4c9e7bca482350833d3f2c7ad7915176ee04fe1cb52ec2e538",
    "3ade361fa3c05d37ffdbaedc8eb3aad81d2877909e15d165b9255482ae528842"
  )
)
