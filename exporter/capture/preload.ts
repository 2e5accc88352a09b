import { guard } from "../report";
import { shared } from "./current";
import type { FeatureFactory } from "./feature";
import { watchFrameworks } from "./frameworks/index";
import type { Recording } from "./recording";
import { hookServers } from "./server-hook";

/** Installs the hooks. The config, OpenTelemetry and the rest load when the first HTTP server starts. */
export function preload(extraFeatures: FeatureFactory): void {
  if (shared.startRecording) return;
  let wasTried = false;
  shared.startRecording = (): Recording | undefined => {
    if (!wasTried) {
      wasTried = true;
      shared.recording = guard(() => (require("./start") as typeof import("./start")).start(extraFeatures));
    }
    return shared.recording;
  };
  hookServers(shared.startRecording);
  guard(watchFrameworks);
}
