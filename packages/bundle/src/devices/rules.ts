// The C header gets these tables as data, so that both languages group devices alike.
// Patterns are parted by "|". One matches from the start of a word; "#" is a digit, and a last space ends the word.

/** Matched against the vendor string, then against the name. */
export const vendors: readonly (readonly [vendor: string, patterns: string])[] = [
  ['qualcomm', 'qualcomm|adreno'],
  ['arm', 'arm |mali '],
  ['imagination', 'imagination|powervr'],
  ['nvidia', 'nvidia|geforce'],
  ['amd', 'amd |ati |advanced micro|authenticamd|radeon'],
  ['intel', 'intel |genuineintel'],
  ['apple', 'apple '],
];

/** Words that one driver puts in a name and another leaves out. */
export const fillerWords = 'r |tm |nvidia |geforce |amd |ati |intel |qualcomm |mesa |pthread |cpu ';

/** From these words on, a name describes the driver. */
export const driverWords = 'radeonsi |radv |xnack |sramecc ';

/** Whole names that many different GPUs share. */
export const vagueNames =
  'adreno|radeon graphics|graphics|hd graphics|uhd graphics|iris xe graphics|arc graphics';

/** Matched against the GPU's name. The first row that matches counts. */
export const architectures: readonly (readonly [vendor: string, architecture: string, patterns: string])[] = [
  ['qualcomm', 'a3xx', 'adreno 3##'],
  ['qualcomm', 'a4xx', 'adreno 4##'],
  ['qualcomm', 'a5xx', 'adreno 5##'],
  ['qualcomm', 'a6xx', 'adreno 6##'],
  ['qualcomm', 'a7xx', 'adreno 7##'],
  ['qualcomm', 'a8xx', 'adreno 8##'],
  ['arm', 'midgard', 'mali t###'],
  ['arm', 'bifrost', 'g31 |g51 |g52 |g71 |g72 |g76 '],
  ['arm', 'valhall', 'g57 |g68 |g77 |g78|g#10 |g#15 '],
  ['arm', '5th-gen', 'g#20 |g#25 '],
  ['imagination', 'rogue', 'rogue |g6###|gx6###|ge8###|gm9###'],
  ['imagination', 'b-series', 'b series|bx'],
  ['nvidia', 'ada', 'ada |rtx 4050|rtx 4060|rtx 4070|rtx 4080|rtx 4090'],
  ['nvidia', 'ampere', 'rtx 2050|rtx 30#0 |rtx a#|a100 '],
  ['nvidia', 'turing', 'gtx 16##|rtx 20#0 |mx4##|tesla t4|quadro t#|quadro rtx|titan rtx'],
  ['nvidia', 'blackwell', 'rtx 50#0 '],
  ['nvidia', 'volta', 'v100|gv100|titan v '],
  ['nvidia', 'pascal', 'pascal |gtx 10##|gt 10##|mx1##|mx2##|tesla p#|quadro p#|titan xp'],
  ['nvidia', 'maxwell', 'gtx 750|gtx 9##|9##mx|tesla m## |quadro m#|gtx titan x '],
  ['nvidia', 'kepler', 'gtx 6##|gtx 7##|gt 65#|tesla k#|grid k#|gtx titan '],
  ['nvidia', 'fermi', 'gtx 4## |gtx 5## '],
  ['amd', 'gcn1', 'tahiti|pitcairn|oland|capeverde|hainan'],
  ['amd', 'gcn2', 'hawaii|bonaire'],
  ['amd', 'gcn3', 'fiji|tonga'],
  ['amd', 'gcn4', 'ellesmere|baffin|gfx803|rx 4#0 |rx 5#0 '],
  ['amd', 'gcn5', 'gfx900|gfx902|gfx906|gfx90c|vega |radeon vii'],
  ['amd', 'rdna1', 'gfx101#|rx 5#00 '],
  ['amd', 'rdna2', 'gfx103#|rx 6##0 '],
  ['amd', 'rdna3', 'gfx11##|rx 7##0 '],
  ['amd', 'rdna4', 'gfx12##|rx 90#0 '],
  ['intel', 'gen7', 'haswell|ivybridge'],
  ['intel', 'gen8', 'broadwell'],
  ['intel', 'gen9', 'gen9 |skylake|graphics 5#0 |graphics 6#0 '],
  ['intel', 'xe-lp', 'iris xe|graphics 7#0 |raptorlake'],
  ['intel', 'xe-hpg', 'arc a###'],
  ['apple', 'apple-m', 'm# '],
];
