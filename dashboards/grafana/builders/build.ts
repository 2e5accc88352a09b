// Needs the Foundation SDK, a development dependency. At run time, read the files in grafana/dashboards instead.
import { database } from "./boards/database";
import { endpoint } from "./boards/endpoint";
import { overview } from "./boards/overview";
import { pipeline } from "./boards/pipeline";
import { visitors } from "./boards/visitors";
import { buildDashboard } from "./dashboard";

/** The text of each dashboard, by file name. */
export function dashboardFiles(): Record<string, string> {
  const files = [overview, endpoint, visitors, database, pipeline].map((board) => [
    `${board.name}.json`,
    `${JSON.stringify(buildDashboard(board), null, 2)}\n`,
  ]);
  return Object.fromEntries(files);
}
