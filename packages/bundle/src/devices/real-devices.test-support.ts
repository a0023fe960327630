// Strings that real drivers gave: from the tuning database of CLBlast (Apache-2.0), and from clinfo listings
// that their owners posted in the issue trackers of clinfo, ComputeLibrary, xmrig and the OpenCL ICD loader.
const rows = [
  [
    'QUALCOMM',
    'QUALCOMM Adreno(TM)',
    'qualcomm/a6xx/adreno 640',
    { cVersion: 'OpenCL C 2.0 Adreno(TM) 640' },
  ],
  [
    'QUALCOMM',
    'QUALCOMM Adreno(TM)',
    'qualcomm/a6xx/adreno 642l',
    { cVersion: 'OpenCL C 2.0 Adreno(TM) 642L' },
  ],
  ['QUALCOMM', 'QUALCOMM Adreno(TM)', 'qualcomm/a7xx/adreno 730', { version: 'OpenCL 3.0 Adreno(TM) 730' }],
  ['QUALCOMM', 'QUALCOMM Adreno(TM) 830', 'qualcomm/a8xx/adreno 830'],
  ['QUALCOMM', 'QUALCOMM Adreno(TM)', 'qualcomm//', { driverVersion: 'OpenCL 1.1' }],
  ['Qualcomm', 'FD630', 'qualcomm/a6xx/adreno 630', { cVersion: 'OpenCL C 1.2 ' }],
  ['ARM', 'Mali-T628', 'arm/midgard/mali t628'],
  ['ARM', 'Mali-G71', 'arm/bifrost/mali g71'],
  ['ARM', 'Mali-G710 MC10 r0p0', 'arm/valhall/mali g710'],
  ['ARM', 'Mali-G615 MC5 r1p3', 'arm/valhall/mali g615'],
  ['ARM', 'Mali-LODX r0p0', 'arm/valhall/mali g610'],
  ['Imagination Technologies', 'PowerVR GE8320', 'imagination/rogue/powervr ge8320'],
  ['Imagination Technologies', 'PowerVR B-Series BXE-4-32', 'imagination/b-series/powervr b series bxe 4 32'],
  ['NVIDIA', 'GeForce GTX 1650', 'nvidia/turing/gtx 1650'],
  ['NVIDIA', 'NVIDIA GeForce RTX 2070 SUPER', 'nvidia/turing/rtx 2070 super'],
  ['NVIDIA', 'NVIDIA GeForce RTX 2050', 'nvidia/ampere/rtx 2050'],
  ['NVIDIA', 'GeForce GTX TITAN X', 'nvidia/maxwell/gtx titan x'],
  ['NVIDIA', 'TITAN X (Pascal)', 'nvidia/pascal/titan x pascal'],
  ['AMD', 'gfx906:sramecc+:xnack-', 'amd/gcn5/gfx906'],
  ['AMD', 'Ellesmere', 'amd/gcn4/ellesmere'],
  ['AMD', 'AMD Radeon RX 590 GME (radeonsi, polaris10, ACO, D', 'amd/gcn4/radeon rx 590 gme'],
  ['AMD', 'AMD Radeon(TM) Graphics', 'amd//'],
  ['Intel', 'Intel(R) UHD Graphics 620', 'intel/gen9/uhd graphics 620'],
  ['Intel', 'Intel(R) Core(TM) i7 CPU         920  @ 2.67GHz', 'intel//core i7 920 2 67ghz', { type: 'cpu' }],
  ['Apple', 'Apple M2 Max', 'apple/apple-m/apple m2 max'],
];

const unstated = {
  api: 'opencl',
  version: '',
  cVersion: '',
  driverVersion: '',
  type: 'gpu',
  computeUnits: 1,
};

export const realDevices = rows.map(([vendor, name, expected, more]) => {
  const [maker, architecture, gpu] = expected.split('/');
  return { device: { ...unstated, vendor, name, ...more }, identity: { vendor: maker, architecture, gpu } };
});
