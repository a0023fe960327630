// For each rule, sources on which it fires at the @, and sources on which it stays quiet.
// Bare statements may use out, in, counts, n, a, the global ids x and y, and the local one, id.
const table = (length) => `constant float t[${length}] = {1, 2};`;
const manySums = (pragma) =>
  `float4 s = 0;\n${pragma}for (int i = 0; i < 256; i++) s += a * vload4(x + i, in); vstore4(s, x, out);`;

export const fixtures = {
  'size-t': {
    fires: [
      'size_t @i = get_global_id(0); out[i] = 0;',
      'typedef size_t index; for (index @i = 0; i < n; i++) out[i] = 0;',
    ],
    quiet: ['uint i = get_global_id(0); out[i] = 0;', 'const size_t bytes = sizeof(float4); out[x] = bytes;'],
  },
  'integer-division': {
    fires: [
      'out[x] = x @/ n;',
      'out[x] = x @% 7;',
      'int2 p = (int2)(x, y); p @/= n;',
      'for (int i = 0; i < n; i++) out[x] += (x + i) @% 3;',
      'int part(int v, int by) { return v @/ by; } kernel void k(global int *p) { p[0] = part(p[1], 5); }',
    ],
    quiet: [
      'out[x] = in[x] / n + x / 3.0f + (float)x / 3;',
      'out[x] = x / 8 + x % (1 << 4) + x / sizeof(float4);',
      'const int side = 2 * 8; enum { A = 3, B }; out[x] = x / side + x % B + 100 / 7;',
      'int row = x / 7; for (int i = 0; i < n; i++) out[row] += i;',
      'for (int i = 0; i < 9; i++) out[x] += i / 3;',
      'int part(int v, int by) { return v / by; } kernel void k(global int *p) { p[0] = part(p[1], 4); }',
      'typedef float4 real4; kernel void k(global real4 *p, int n) { p[0] = (real4)(1, 2, 3, p[1].x) / n; }',
    ],
  },
  'integer-multiply': {
    fires: ['out[y @* n + x] = 0;'],
    quiet: [
      'out[mad24(y, n, x)] = a * in[x];',
      'out[y * 640 + x] = 0;',
      'short s = x, t = y; out[x] = s * t;',
    ],
  },
  'slow-maths': {
    fires: ['out[x] = @fma(a, in[x], 1.0f);', 'out[x] = @tan(in[x]);'],
    quiet: ['out[x] = mad(a, native_tan(in[x]), tan(0.5f));'],
  },
  'launch-invariant': {
    fires: ['out[x] = in[x] * @exp(-a);', 'out[x] = in[x] * (1.0f @/ n);'],
    quiet: [
      'out[x] = exp(in[x]) / a + n / 2 + sqrt(2.0f);',
      'for (int i = 0; i < 4; i++) out[x] += exp(a * i);',
    ],
  },
  'double-precision': {
    fires: ['double @sum = 0; for (int i = 0; i < n; i++) sum += in[i]; out[x] = sum;'],
    quiet: ['float sum = 0; for (int i = 0; i < n; i++) sum += in[i]; out[x] = sum;'],
  },
  'hand-written': {
    fires: [
      'out[x] = @in[x] > a ? in[x] : a;',
      'float v = in[x]; out[x] = @v < 0 ? -v : v;',
      'out[x] = 1.0f @/ sqrt(in[x]);',
    ],
    quiet: ['out[x] = fmax(in[x], a) + rsqrt(in[x]) + (x > n ? y : n);'],
  },
  'hand-unpacking': {
    fires: ['out[x] = (counts[x] >> 8) @& 0xff;'],
    quiet: ['out[x] = as_uchar4(counts[x]).y + ((counts[x] >> 3) & 0xff) + ((x >> 8) & 255);'],
  },
  'scalar-access': {
    fires: [
      '@out[x] = a;',
      'for (int i = 0; i < n; i++) a += @in[y * n + i];',
      'a = @in[4 * x] + in[4 * x + 1] + in[x * 4 + 2] + in[(x << 2) + 3];',
    ],
    quiet: [
      'vstore4(vload4(x, in), x, out);',
      'a = in[counts[0]];',
      'if (x < n / 4) vstore4((float4)(a), x, out); else out[x] = a;',
    ],
  },
  'scalar-dot': {
    fires: ['float s = 0; for (int c = 0; c < n; c++) s @+= in[x * n + c] * out[y * n + c];'],
    quiet: [
      'float s = 0; for (int c = 0; c < n; c += 4) s += dot(vload4(0, in + c), vload4(0, out + c));',
      'float s = 0; for (int c = 0; c < n; c++) s += in[y * n + c] * out[c * n + x];',
    ],
  },
  'wide-vector': {
    fires: ['float8 v = @vload8(x, in);'],
    quiet: [
      'kernel void k(global uchar *p, global half *h) { uchar16 v = vload16(0, p); float8 w = vload_half8(0, h); }',
    ],
  },
  'splat-variable': {
    fires: ['float4 @v = (float4)(in[y]); vstore4(v * vload4(x, in), x, out);'],
    quiet: ['float4 sum = (float4)(a), zero = (float4)(0.0f), v = vload4(x, in); sum += v * in[y];'],
  },
  'strided-access': {
    fires: ['@out[x * n + y] = 0;', 'int at; at = x * 512; @out[at + y] = 0;'],
    quiet: [
      'out[y * n + x] = 0; vstore16((float16)(0), x, out);',
      'for (int i = x; i < n; i += get_global_size(0)) out[i] = 0;',
      '__attribute__((reqd_work_group_size(1, 64, 1))) kernel void k(global int *p) { p[get_global_id(0) * 512 + get_global_id(1)] = 0; }',
    ],
  },
  'bank-conflict': {
    fires: ['local float tile[32][32]; @tile[id][y] = a;'],
    quiet: ['local float tile[32][33]; local float4 row[64]; tile[id][y] = tile[y][id]; row[id] = a;'],
  },
  'private-array': {
    fires: [
      'float @v[8]; v[x & 7] = a;',
      'float @v[8]; for (int i = 0; i < n; i++) v[i] = a;',
      'float @v[8]; int j = 0; for (int i = 0; i < 8; i++) { v[j] = a; if (in[i] > 0) j++; }',
      'float @v[8];\n#pragma unroll 1\nfor (int i = 0; i < 8; i++) v[i] = a;',
    ],
    quiet: [
      'float v[2][4]; v[0][1] = v[1][3] = a;',
      'float v[16]; int j = 0; for (int i = 0; i < 4; i++) for (int k = i; k < 4; k++) v[j++] = v[i * 4 + k];',
      'float v[128]; _Pragma("unroll") for (int i = 0; i < 128; i++) v[i] = a;',
      'local float v[64]; v[id] = a;',
    ],
  },
  'table-in-kernel': {
    fires: ['const float @t[] = {1, 2, 4, 8}; out[x] = t[x & 3];'],
    quiet: ['const float t[] = {1, 2}; out[x] = t[1];', 'int sums[2] = {0, 0}; sums[x & 1]++;'],
  },
  'constant-argument': {
    fires: ['kernel void k(__constant float *@taps) {}'],
    quiet: [
      'kernel void k(__constant float *taps __attribute__((max_constant_size(64))), constant uchar *bytes) {}',
    ],
  },
  'constant-size': {
    fires: [`${table(769).replace(' t[', ' @t[')} kernel void k(global float *p, int i) { p[0] = t[i]; }`],
    quiet: [`${table(768)} kernel void k(global float *p, int i) { p[0] = t[i]; }`],
  },
  'constant-index': {
    fires: [`${table(256)} kernel void k(global uchar *p) { p[0] = @t[p[get_global_id(0)]]; }`],
    quiet: [
      `${table(256)} kernel void k(global float *p, int n) { for (int i = 0; i < n; i++) p[0] += t[i]; }`,
    ],
  },
  'async-copy': {
    fires: [
      'local float t[64]; event_t done = @async_work_group_copy(t, in, 64, 0); wait_group_events(1, &done);',
    ],
    quiet: ['local float t[64]; t[id] = in[x];'],
  },
  'single-item-fill': {
    fires: ['local float t[64]; if (id == 0 && y == 0) for (int i = 0; i < 64; i++) @t[i] = in[i];'],
    quiet: [
      'local float t[64]; if (id == 0) t[0] = 0;',
      'local float t[64]; for (int i = 0; i < n; i++) if (!id) t[i] = a;',
    ],
  },
  'local-staging': {
    fires: ['local float t[64]; @t[id] = x < n ? in[x] : 0;'],
    quiet: ['local float t[64]; t[id] = in[x] * in[x];'],
  },
  barrier: { fires: ['@barrier(CLK_LOCAL_MEM_FENCE);'], quiet: ['if (0) barrier(CLK_LOCAL_MEM_FENCE);'] },
  'global-atomic': {
    fires: ['@atomic_inc(&counts[x & 15]);'],
    quiet: [
      'local int total; atomic_inc(&total); if (id == 0) atomic_add(counts, total);',
      'if (id != 0) return; atomic_inc(counts);',
      'local int bins[64]; atomic_add(counts + id, bins[id]);',
    ],
  },
  'divergent-branch': {
    fires: [
      '@if (in[x] > a) out[x] = 1;',
      'float v = 0; for (int i = 0; i < n; i++) { out[x] = @v > 1 ? a : 2; v += in[x]; }',
    ],
    quiet: [
      'if (n > 4) out[x] = 1; if (x < n) out[x] = 2; if (in[0] > a) out[x] = 3;',
      'if (in[x] > a) return;',
      'float4 v = vload4(x, in); v = v > 1 ? a : 0;',
    ],
  },
  'border-branch': {
    fires: [
      'for (int d = -2; d <= 2; d++) if (x + d >= 0 && x + d < n) a += @in[x + d];',
      'for (int d = -2; d <= 2; d++) { if (x + d < 0) continue; a += @in[x + d]; }',
    ],
    quiet: [
      'if (x >= 0 && x < n) for (int d = 0; d < 4; d++) a += in[x + d];',
      'for (int d = 0; d < 4; d++) if (x - d >= 0) out[x - d] = in[x - d];',
    ],
  },
  'long-unroll': {
    fires: [manySums('#pragma unroll\n@')],
    quiet: [manySums('#pragma unroll 2 * 4\n'), manySums('')],
  },
  'run-time-shape': {
    fires: ['@for (int i = 0; i < n; i++) a += in[i];'],
    quiet: ['for (int i = 0; i < n; i++) for (int j = x; j < x + 4; j++) a += in[j];'],
  },
  'read-write-image': {
    fires: ['kernel void k(__read_write image2d_t @picture) {}'],
    quiet: ['kernel void k(read_only image2d_t from, __write_only image2d_t to) {}'],
  },
  'generic-pointer': {
    fires: ['void clear(float *@p) { *p = 0; } kernel void k(global float *out) { clear(out); }'],
    quiet: [
      'void clear(float *p, global float *q) { *p = *q; } kernel void k(global float *out) { float v; clear(&v, out); }',
    ],
  },
  'required-group-size': {
    fires: ['kernel __attribute__((@reqd_work_group_size(32, 4 * 8, 1))) void k() {}'],
    quiet: ['__attribute__((reqd_work_group_size(16, 16, 1))) kernel void k() {}'],
  },
};
