import { gzipSync } from 'node:zlib';
import { InputError } from '@tunefarm/plan';
import { describe, expect, test } from 'vitest';
import { readRecording } from './index.ts';

const readWhole = (content) => readRecording(Buffer.from(content), 'run.dat');
function read(content) {
  const { observations, ...rest } = readWhole(content);
  return {
    ...rest,
    observations: observations.map(({ config, outcome, timeMs }) => ({ config, outcome, timeMs })),
  };
}

const expected = [
  { config: { WG: 32, layout: 'größe', fast: true }, outcome: 'ok', timeMs: 1234.5 },
  { config: { WG: 64, layout: 'col', fast: false }, outcome: 'ok', timeMs: 0.75 },
  { config: { WG: 1024, layout: 'col', fast: true }, outcome: 'compile-error', timeMs: null },
];

const csv = `WG,layout,fast,time_ms,status
32,größe,true,1234.5,ok
64,col,false,0.75,ok
1024,col,true,,compile_failed
`;

const cacheHead = `{
 "device_name": "Test GPU", "kernel_name": "k", "tune_params_keys": ["WG", "layout", "fast"],
 "tune_params": {"WG": [32, 64, 1024], "layout": ["größe", "col"], "fast": [true, false]},
 "cache": {
"32,größe,True": {"WG": 32, "layout": "größe", "fast": true, "time": 1234.5, "times": [1234, 1235], "note": "}\\"{"},
"64,col,False": {"WG": 64, "layout": "col", "fast": false, "time": 0.75, "GFLOP/s": 9},
"1024,col,True": {"WG": 1024, "layout": "col", "fast": true, `;
const openCache = `${cacheHead}"__error__": "CompilationFailedConfig"},`;
const cache = `${openCache.slice(0, -1)}}\n}`;

const t4 = JSON.stringify({
  results: expected.map(({ config, timeMs }) => ({
    configuration: config,
    invalidity: timeMs ? 'correct' : 'compile',
    objectives: ['GFLOP/s', 'TotalDuration'],
    measurements: [
      { name: 'GFLOP/s', value: 9, unit: '' },
      { name: 'TotalDuration', value: timeMs * 1000, unit: 'Microseconds' },
    ],
  })),
});

test.each([
  ['CSV', csv],
  ['gzipped CSV', gzipSync(csv)],
  ['UTF-16 with tabs', Buffer.from(`\uFEFF${csv.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`, 'utf16le')],
  ['Windows-1252', Buffer.from(csv, 'latin1')],
  [
    'a German spreadsheet',
    'Results, May;;;;\n;;;;\nWG;layout;fast;Time (ms);Status\n32;größe;TRUE;1.234,5;OK\n;;;;\n64; col ;FALSE;0,75;OK\n1.024;col;TRUE;;compile\n',
  ],
  ['thousands separators', csv.replace('1234.5', '"1,234.5"').replace('1024', '"1,024"')],
  ['units in cells', csv.replace('1234.5', '1.2345 s').replace('0.75', '750µs')],
  ['microseconds', csv.replace('time_ms', 'time_us').replace('1234.5', '1234500').replace('0.75', '750')],
  [
    'a row of units',
    csv
      .replace('time_ms,status', 'time,status\n-,-,-,[us],')
      .replace('1234.5', '1234500')
      .replace('0.75', '750'),
  ],
  ['a cache with quoted times', cache.replace('0.75', '"0.75"')],
  ['a closed cache', cache],
  ['an open cache', openCache],
  ['an open cache with no comma', openCache.slice(0, -1)],
  ['a cache with the error in the time', `${cacheHead}"time": "CompilationFailedConfig"}}}`],
  ["a cache with Python's NaN", cache.replace(': 9', ': NaN')],
  ['T4', t4],
  ['gzipped T4', gzipSync(t4)],
])('reads %s', (_, content) => {
  const { observations, parameters, warnings } = read(content);
  expect(observations).toEqual(expected);
  expect(parameters).toEqual(['WG', 'layout', 'fast']);
  expect(warnings).toEqual([]);
});

describe('CSV columns', () => {
  const table = (header, cells) =>
    [header, ...Array.from({ length: 12 }, (_, row) => cells(row).join())].join('\n');
  const knobs = (row) => [2 ** (row % 4), Math.floor(row / 4)];

  test.each([
    ['named measurements', 'a,b,compile_time,GFLOP/s,time', (row) => [...knobs(row), row * 7, row * 9, 1]],
    ['fine values', 'a,b,occupancy,time', (row) => [...knobs(row), Math.sqrt(row + 0.3), 1]],
    ['what follows the time', 'a,b,time,registers', (row) => [...knobs(row), 1, 20 + (row % 5)]],
    ['row numbers', 'k,a,b,time', (row) => [row, ...knobs(row), 1]],
    ['what failures lack', 'a,b,spills,time', (row) => [...knobs(row), row ? 3 : '', row ? 1 : '']],
  ])('leave out %s, and say so', (_, header, cells) => {
    const { parameters, warnings } = read(table(header, cells));
    expect(parameters).toEqual(['a', 'b']);
    expect(warnings).toEqual([expect.stringContaining('not taken for parameters')]);
  });

  test.each([
    ['after the time', 'a,time,b', (row) => [knobs(row)[0], 1, knobs(row)[1]], ['a', 'b']],
    ['that counts up', 'unroll,time', (row) => [row + 1, 1], ['unroll']],
    ['about time', 'time_tile,b,time', (row) => [...knobs(row), 1], ['time_tile', 'b']],
    ['with an awkward name', '__proto__,b,time', (row) => [...knobs(row), 1], ['__proto__', 'b']],
  ])('keep a parameter %s', (_, header, cells, names) => {
    expect(Object.keys(read(table(header, cells)).observations[0].config)).toEqual(names);
  });
});

test('counts what it skips and merges', () => {
  const { observations, warnings } = read(
    'a,b,time,status\n1,1,2,ok\n1,1,4,ok\n2,1,soon,ok\n3,1,-1,ok\n4,1,,constraints\n5,1,1,ok,x\n',
  );
  expect(observations).toEqual([{ config: { a: 1, b: 1 }, outcome: 'ok', timeMs: 3 }]);
  expect(warnings).toEqual([
    'Skipped 2 rows: "time" is not a time above zero (first at row 4).',
    'Skipped 1 row: ruled out by a constraint, and never run (row 6).',
    'Skipped 1 row: more cells than the header has (row 7).',
    'Merged 1 row that repeated a config, by the median time.',
  ]);
});

test('a cache that is cut off anywhere in its last entry keeps the others', () => {
  for (let end = openCache.indexOf('"1024,') + 1; end < openCache.length - 1; end++) {
    const { observations, warnings, device } = read(openCache.slice(0, end));
    expect(observations).toEqual(expected.slice(0, 2));
    expect(warnings).toEqual(['Skipped 1 row: cut off (the end of the file).']);
    expect(device).toBe('Test GPU');
  }
});

test('cut-off gzip data gives its whole rows', () => {
  const rows = Array.from({ length: 500 }, (_, row) => `${row * 2},${row + 1000}`);
  const zipped = gzipSync(['a,time', ...rows].join('\n'));
  const { observations, warnings } = read(zipped.subarray(0, zipped.length / 2));
  expect(observations.length).toBeGreaterThan(100);
  expect(observations.map(({ timeMs }) => timeMs)).toEqual(observations.map((_, row) => row + 1000));
  expect(warnings[0]).toContain('cut off');
});

test.each([
  ['', 'It is empty'],
  ['a,b\n1,2\n', 'no header row with a time column'],
  ['a,time\n', 'no trials'],
  ['time,status\n1,ok\n', 'no column that is a parameter'],
  ['a,a,time\n1,2,3\n', 'Two columns are named "a"'],
  ['a,time\n1,"1,234"\n', 'decimal comma or a thousands separator'],
  ['a;time\n1;1,5\n2;2.5\n', 'mix decimal points'],
  ['a,time\n1,2\n"2,3\n', 'row 3 and never closes'],
  ['{"ConfigurationSpace": {}}', 'T1 file'],
  ['{"tune_params_keys": ["a"], "cache": 3}', '"cache" must be an object'],
  ['{"results": [{"kernel": "k"}]}', 'not a T4 file'],
  ['{\n"cache": {,}}', 'not valid JSON'],
  ['// Tuesday\n{"cache": {}}', 'not valid JSON'],
  ['PK\x03\x04', 'zip archive'],
  [Buffer.from([0x1f, 0x8b, 9, 9, 9, 9, 9, 9, 9, 9, 9]), 'gzip data is damaged'],
])('names the fault in %j', (content, cause) => {
  expect(() => read(content)).toThrow(InputError);
  expect(() => read(content)).toThrow(new RegExp(`run.dat.*${cause}`));
});

test('a cache keeps its problem, samples, compile times and measurements, and gives its FLOP count', () => {
  const entry = (x, time) => ({ x, time, times: [time], compile_time: 80, 'GFLOP/s': 6 / time, watts: 9 });
  const recording = readWhole(
    JSON.stringify({
      problem_size: [64, 32],
      tune_params: { x: [1, 2, 3] },
      cache: {
        1: { ...entry(1, 2), timestamp: '2022-12-23 12:11:26.411558+01:00' },
        2: entry(2, 3),
        3: { x: 3, time: 'InvalidConfig' },
      },
    }),
  );
  expect(recording).toMatchObject({ problem: { size_x: 64, size_y: 32 }, flops: 6e6, pruned: 1 });
  expect(recording.observations[0]).toEqual({
    config: { x: 1 },
    outcome: 'ok',
    timeMs: 2,
    samples: [2],
    buildMs: 80,
    measurements: { watts: 9 },
    finishedAt: '2022-12-23T11:11:26.411Z',
  });
});

test("T4 with no unit of its own has all its times in its measurement's", () => {
  const result = {
    configuration: { x: 1 },
    times: { compilation_time: 5000, runtimes: [250] },
    measurements: [{ name: 'TotalDuration', value: 250, unit: 'Microseconds' }],
  };
  const [trial] = readWhole(JSON.stringify({ results: [result] })).observations;
  expect(trial).toMatchObject({ timeMs: 0.25, samples: [0.25], buildMs: 5 });
});

test('a CSV file may name its device and kernel in columns, and keeps its measurements', () => {
  const recording = readWhole(
    'GPU,kernel,x,time,power\nA100,blur,2,1,250\nA100,blur,4,3,260\nTotal,,,4,510\n',
  );
  expect(recording).toMatchObject({ device: 'A100', kernel: 'blur', parameters: ['x'] });
  expect(recording.observations[1].measurements).toEqual({ power: 260 });
  expect(recording.warnings).toContain('Skipped 1 row: a total (row 4).');
});

test('text that Postgres cannot store is replaced, and other escapes are kept', () => {
  const text = String.raw`{"tune_params_keys": ["x"], "cache": {"k": {"x": "\u0000\ud800|\ud83d\ude00\\u0000", "time": 1}}}`;
  expect(read(text).observations[0].config.x).toBe('\uFFFD\uFFFD|😀\\u0000');
});
