// Finds what tunefarm needs from the operating system, and installs what is missing where it may.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline/promises';
import { cli } from './workspace.mjs';

export function findProgram(...names) {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

/** Debian's PoCL brings a clang whose name ends in its version. */
export function findClang() {
  return findProgram('clang', ...Array.from({ length: 12 }, (_, older) => `clang-${25 - older}`));
}

function localDevices(apis = 'opencl') {
  const { stdout, status } = spawnSync(process.execPath, [cli, 'devices', '--local', '--json'], {
    encoding: 'utf8',
    env: { ...process.env, TUNEFARM_APIS: apis },
  });
  return status === 0 ? JSON.parse(stdout) : [];
}

function hasLibrary(name) {
  const ldconfig = findProgram('ldconfig') ?? '/sbin/ldconfig';
  return spawnSync(ldconfig, ['-p'], { encoding: 'utf8' }).stdout?.includes(name) ?? false;
}

const poclPackages = {
  'apt-get': 'pocl-opencl-icd ocl-icd-libopencl1',
  dnf: 'pocl ocl-icd',
  pacman: 'pocl ocl-icd',
  zypper: 'pocl',
};

export const needs = {
  anyDriver: {
    name: 'an OpenCL driver (PoCL)',
    isMet: () => localDevices().length > 0,
    packages: poclPackages,
  },
  pocl: {
    name: 'PoCL',
    isMet: () => localDevices().some((device) => /pocl/i.test(device.version)),
    packages: poclPackages,
  },
  lavapipe: {
    name: 'a Vulkan driver (lavapipe)',
    isMet: () => localDevices('vulkan').length > 0,
    packages: {
      'apt-get': 'mesa-vulkan-drivers libvulkan1',
      dnf: 'mesa-vulkan-drivers vulkan-loader',
      pacman: 'vulkan-swrast vulkan-icd-loader',
    },
  },
  vulkanTools: {
    name: "Vulkan's headers and validation layers",
    isMet: () =>
      existsSync('/usr/include/vulkan/vulkan.h') &&
      existsSync('/usr/share/vulkan/explicit_layer.d/VkLayer_khronos_validation.json'),
    packages: {
      'apt-get': 'libvulkan-dev vulkan-validationlayers',
      dnf: 'vulkan-loader-devel vulkan-validation-layers',
      pacman: 'vulkan-headers vulkan-validation-layers',
    },
  },
  oclgrind: { name: 'Oclgrind', isMet: () => findProgram('oclgrind'), packages: { 'apt-get': 'oclgrind' } },
  clang: {
    name: 'clang',
    isMet: findClang,
    packages: { 'apt-get': 'clang', dnf: 'clang', pacman: 'clang', zypper: 'clang' },
  },
  redis: {
    name: 'Redis',
    isMet: () => findProgram('redis-server'),
    packages: { 'apt-get': 'redis-server', dnf: 'redis', zypper: 'redis' },
  },
  postgresClient: {
    name: "Postgres's client programs",
    isMet: () => findProgram('pg_isready'),
    packages: {
      'apt-get': 'postgresql-client',
      dnf: 'postgresql',
      pacman: 'postgresql-libs',
      zypper: 'postgresql',
    },
  },
  openssl: {
    name: 'OpenSSL',
    isMet: () => findProgram('openssl'),
    packages: { 'apt-get': 'openssl', dnf: 'openssl' },
  },
  git: {
    name: 'git',
    isMet: () => findProgram('git'),
    packages: { 'apt-get': 'git', dnf: 'git', pacman: 'git', zypper: 'git' },
  },
  chromium: {
    name: 'Chromium',
    isMet: () => findProgram('chromium', 'chromium-browser', 'google-chrome'),
    packages: {
      'apt-get': 'chromium fonts-liberation',
      dnf: 'chromium',
      pacman: 'chromium',
      zypper: 'chromium',
    },
  },
  compiler: {
    name: 'a C compiler',
    isMet: () => findProgram('cc') && existsSync('/usr/include/stdio.h'),
    packages: { 'apt-get': 'gcc libc6-dev', dnf: 'gcc', pacman: 'gcc', zypper: 'gcc' },
  },
  appBuilding: {
    name: "OpenCL's headers and a C++ compiler",
    isMet: () => existsSync('/usr/include/CL/cl.h') && findProgram('c++'),
    packages: {
      'apt-get': 'opencl-c-headers g++',
      dnf: 'opencl-headers gcc-c++',
      pacman: 'opencl-headers gcc',
      zypper: 'opencl-headers gcc-c++',
    },
  },
  cmake: {
    name: 'CMake and make',
    isMet: () => findProgram('cmake') && findProgram('make'),
    packages: { 'apt-get': 'cmake make', dnf: 'cmake make', pacman: 'cmake make', zypper: 'cmake make' },
  },
  arm: {
    name: 'a compiler and an emulator for aarch64',
    isMet: () => findProgram('aarch64-linux-gnu-gcc') && findProgram('qemu-aarch64'),
    packages: { 'apt-get': 'gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user' },
  },
  enrolling: {
    name: 'ssh, sshd, curl and openssl',
    isMet: () =>
      existsSync('/usr/sbin/sshd') && ['ssh', 'curl', 'openssl'].every((name) => findProgram(name)),
    packages: { 'apt-get': 'openssh-client openssh-server curl openssl' },
  },
  clfft: {
    name: 'clFFT',
    isMet: () => hasLibrary('libclFFT.so'),
    packages: { 'apt-get': 'libclfft2' },
  },
  clblast: {
    name: 'CLBlast',
    isMet: () => hasLibrary('libclblast.so'),
    packages: { 'apt-get': 'libclblast1', dnf: 'clblast', pacman: 'clblast' },
  },
  clblastTuner: {
    name: "CLBlast's tuners",
    isMet: () => findProgram('clblast_tuner_xgemm'),
    packages: { 'apt-get': 'clblast-utils' },
  },
  openblas: {
    name: 'OpenBLAS',
    isMet: () => hasLibrary('libopenblas.so.0'),
    packages: { 'apt-get': 'libopenblas0-pthread' },
  },
};

const installSteps = {
  'apt-get': (packages) => ['apt-get update', `apt-get install -y --no-install-recommends ${packages}`],
  dnf: (packages) => [`dnf install -y ${packages}`],
  pacman: (packages) => [`pacman -S --needed --noconfirm ${packages}`],
  zypper: (packages) => [`zypper install -y ${packages}`],
};

async function confirm(question) {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  terminal.on('SIGINT', () => process.exit(130));
  const answer = await terminal.question(`${question} [Y/n] `).catch(() => 'no');
  terminal.close();
  return /^\s*(y|yes|)\s*$/i.test(answer);
}

/** Whether all are met afterwards. Where they are not, the user has been told what to run. */
export async function provide(wanted) {
  const missing = wanted.filter((need) => !need.isMet());
  if (missing.length === 0) return true;
  const names = missing.map((need) => need.name).join(', ');
  const manager = Object.keys(installSteps).find((name) => findProgram(name));
  if (!manager || missing.some((need) => !need.packages[manager])) {
    console.error(`This machine lacks ${names}. Install that with the system's package manager.`);
    return false;
  }
  const isRoot = process.getuid?.() === 0;
  const steps = installSteps[manager](missing.map((need) => need.packages[manager]).join(' '));
  const command = steps.map((step) => (isRoot ? step : `sudo ${step}`)).join(' && ');
  const onTerminal = process.stdin.isTTY && process.stderr.isTTY;

  let goAhead = isRoot;
  if (onTerminal && (isRoot || findProgram('sudo')))
    goAhead = await confirm(`This machine lacks ${names}. Run "${command}"?`);
  else if (isRoot) console.error(`This machine lacks ${names}. Running as root, so installing: ${command}`);
  if (goAhead) {
    const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
    // One unreachable source fails the update, though the package may well be there.
    spawnSync(command.replace(' && ', '; '), { shell: true, env, stdio: [onTerminal ? 0 : 'ignore', 2, 2] });
    if (missing.every((need) => need.isMet())) return true;
  }
  console.error(`This machine lacks ${names}. To install, run:\n\n  ${command}\n`);
  return false;
}
