import type { FeatureFactory } from "../recorders/hooks";
import { shared } from "../runtime/current";
import { guard } from "../runtime/report";
import { watchFrameworks } from "./http/frameworks/watch";
import { hookServers } from "./http/server-hook";
import type { Recording } from "./recording";

/** Installs the hooks. The config, OpenTelemetry and the rest load when the first HTTP server starts. */
export function preload(extraFeatures: FeatureFactory): void {
  if (shared.startRecording) return;
  let wasTried = false;
  shared.startRecording = (): Recording | undefined => {
    if (!wasTried) {
      wasTried = true;
      shared.recording = guard(() =>
        (require("./start-up") as typeof import("./start-up")).start(extraFeatures),
      );
    }
    return shared.recording;
  };
  hookServers(shared.startRecording);
  guard(watchFrameworks);
}
