import { refreshCharts } from "./charts.js";
import { handleForms } from "./forms.js";
import { listen } from "./live.js";

const { events, live } = document.body.dataset;
handleForms();
refreshCharts();
if (events) listen(events, live !== undefined);
