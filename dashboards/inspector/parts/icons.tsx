/** Outlines on a grid of 20. */
const PATHS = {
  overview: "M3 3v14h14M6.5 12.5l3-4 3 2.5L17 5",
  requests: "M3 7h13l-3-3M17 13H4l3 3",
  endpoints: "M10 2v3m0 6v7M4 5h10l3 3-3 3H4z",
  visitors:
    "M8 9.5a3 3 0 1 0 0-6 3 3 0 0 0 0 6zM2.5 17a5.5 5 0 0 1 11 0M13.5 4a3 3 0 0 1 0 5M15.5 12.5a5 5 0 0 1 2.5 4.5",
  query: "M4 5c0-3.3 12-3.3 12 0S4 8.3 4 5v10c0 3.3 12 3.3 12 0V5M4 10c0 3.3 12 3.3 12 0",
  exception: "M10 3l8 14H2zM10 8.5v3.5m0 2.4v.1",
  log: "M4 5h12M4 8.5h8M4 12h12M4 15.5h6",
  cache: "M11 2L4 11.5h5.5L9 18l7-9.5h-5.5z",
  call: "M8 4H4v12h12v-4M12 3h5v5m0-5l-8 8",
  recorder: "M10 17a7 7 0 1 0 0-14 7 7 0 0 0 0 14zM10 12a2 2 0 1 0 0-4 2 2 0 0 0 0 4z",
  view: "M3 4h14v12H3zM3 8h14M8 8v8",
  measure: "M10 17.5a6 6 0 1 0 0-12 6 6 0 0 0 0 12zM10 8.5v3l2 1.5M8 2.5h4",
  span: "M3 5h10M6 10h11M9 15h5",
  saved: "M5 3h10v14l-5-3.5L5 17z",
  search: "M9 14.5a5.5 5.5 0 1 0 0-11 5.5 5.5 0 0 0 0 11zM13 13l4 4",
  filters: "M3 6h8m4 0h2M3 14h2m4 0h8M13 8a2 2 0 1 0 0-4 2 2 0 0 0 0 4zM7 16a2 2 0 1 0 0-4 2 2 0 0 0 0 4z",
  download: "M10 3v10M6 9.5l4 4 4-4M4 17h12",
  empty: "M3 11l2.5-7h9L17 11v5H3zM3 11h4l1 2h4l1-2h4",
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg class="icon" viewBox="0 0 20 20" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
