import { useComputedColorScheme } from '@mantine/core';
import { palettes } from './palette.ts';

export const usePalette = () => palettes[useComputedColorScheme('light', { getInitialValueInEffect: false })];
