// The curves of the third scene. Colour and line style each tell them apart within a form.
export const methods = [
  { name: "fpi", label: "FPI", style: "vermilion" },
  { name: "osi", label: "OSI", style: "blue" },
  { name: "fpi-cholesky-sor", label: "FPI Cholesky SOR", style: "orange dashed" },
  { name: "osi-cholesky-sor", label: "OSI Cholesky SOR", style: "sky dashed" },
  { name: "fpi-geodesic-sor", label: "FPI geodesic SOR", style: "purple dash-dot" },
  { name: "osi-geodesic-sor", label: "OSI geodesic SOR", style: "green dash-dot" },
  { name: "precise", label: "--precise", style: "heavy" },
];
