import { type CSSVariablesResolver, createTheme } from '@mantine/core';
import { fontFamily } from '../charts/palette.ts';

const small = { defaultProps: { size: 'xs' } };
const closable = { closeButtonProps: { 'aria-label': 'Close' } };

export const theme = createTheme({
  primaryColor: 'blue',
  primaryShade: 8,
  defaultRadius: 6,
  respectReducedMotion: true,
  fontFamily,
  fontSizes: { xs: '0.8125rem', sm: '0.875rem', md: '0.875rem' },
  headings: {
    fontWeight: '600',
    sizes: { h1: { fontSize: '1.375rem' }, h2: { fontSize: '0.9375rem' }, h3: { fontSize: '0.8125rem' } },
  },
  components: {
    Button: small,
    Checkbox: small,
    NativeSelect: small,
    NumberInput: { defaultProps: { size: 'xs', hideControls: true, allowNegative: false } },
    Textarea: small,
    TextInput: small,
    Table: { defaultProps: { verticalSpacing: 6, fz: 'xs', tabularNums: true } },
    Notification: { defaultProps: closable },
    Modal: { defaultProps: { ...closable, centered: true } },
    Drawer: { defaultProps: { ...closable, position: 'right', size: 760 } },
  },
});

// Mantine's own greys fall short of WCAG's contrast. Ours are in styles.css, for each scheme.
const ours = {
  '--mantine-color-body': 'var(--surface)',
  '--mantine-color-text': 'var(--text)',
  '--mantine-color-dimmed': 'var(--quiet)',
  '--mantine-color-placeholder': 'color-mix(in srgb, var(--quiet) 80%, var(--surface))',
  '--mantine-color-error': 'var(--bad)',
  '--mantine-color-default': 'var(--surface)',
  '--mantine-color-default-hover': 'var(--shade)',
  '--mantine-color-default-border': 'var(--edge)',
};

export const cssVariablesResolver: CSSVariablesResolver = () => ({ variables: {}, light: ours, dark: ours });
