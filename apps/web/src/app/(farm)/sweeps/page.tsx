export { SweepsPage as default } from '../../../sweeps/sweeps-page.tsx';

export const metadata = { title: 'Sweeps' };
