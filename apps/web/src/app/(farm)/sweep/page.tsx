export { SweepPage as default } from '../../../sweep/sweep-page.tsx';

export const metadata = { title: 'Sweep' };
