import { boxBlur } from './box-blur.ts';
import { epsilon } from './epsilon.ts';
import { sobel } from './sobel.ts';
import { thinning } from './thinning.ts';

export const filters = [epsilon, sobel, boxBlur, thinning];
