// The server writes this module from the API's descriptors.

export interface Field {
  name: string;
  number: number;
  kind: string;
  type: string;
  repeated: boolean;
  optional: boolean;
}

export const messages: Record<string, Field[]>;
export const enums: Record<string, Record<string, number>>;
