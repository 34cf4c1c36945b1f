import { Dashboard, type LaidOutResult } from "../views/dashboard.js";
import { pageData, showPage } from "./page-frame.js";

const data = pageData<LaidOutResult>();
const dashboard = new Dashboard();
showPage(data.name, [], dashboard.element);
dashboard.show(data);
