// For readers that may not import the schema room, such as the inspector.
export { Store } from "../schema/store";
