import { coordinates } from './coordinates.ts';

/** The definition, along one axis of interleaved complex points. */
function directDft(values, length, stride, sign) {
  const sums = new Float64Array(values.length);
  for (const [outer, frequency, time, inner] of coordinates(
    values.length / 2 / length / stride,
    length,
    length,
    stride,
  )) {
    const [from, to] = [time, frequency].map((along) => 2 * ((outer * length + along) * stride + inner));
    const angle = (sign * 2 * Math.PI * ((frequency * time) % length)) / length;
    sums[to] += values[from] * Math.cos(angle) - values[from + 1] * Math.sin(angle);
    sums[to + 1] += values[from] * Math.sin(angle) + values[from + 1] * Math.cos(angle);
  }
  return sums;
}

export const fft = {
  shapes: [
    'width=64,height=30,batch=2',
    'width=256,batch=19,direction=inverse,storage=half',
    'width=35,height=27,direction=inverse',
    'width=1024',
    'width=32,height=64,storage=half',
  ],
  simulatedShapes: [
    'width=16,height=6,batch=2,storage=half',
    'width=96,batch=3,direction=inverse',
    'width=7,height=20',
  ],
  extremeShapes: ['width=2', 'width=2,height=4096', 'width=243,batch=1001', '1080p', 'long-1d'],
  compute({ width, height, direction }, { input }) {
    const [sign, scale] = direction === 'forward' ? [-1, 1] : [1, 1 / (width * height)];
    return {
      output: directDft(directDft(input, width, 1, sign), height, width, sign).map((part) => part * scale),
    };
  },
};
