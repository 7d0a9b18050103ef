using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.Hosting.Artifacts;
using static BatteryPlatform.Hosting.Web.Operation;
using static BatteryPlatform.Hosting.Web.Scopes;

namespace BatteryPlatform.Hosting.Web;

/// <summary>
/// Every route. The services' handlers, the gateway's routes, the guard and the OpenAPI document follow it.
/// </summary>
internal static class Operations
{
    public const string Coordinator = "coordinator", Estimator = "soc-estimator", Simulator = "battery-sim";
    private const string Run = "/api/v1/runs/{id}", Vehicle = "/api/v1/vehicles/{id}";
    private const string Defaults = "/api/v1/fleet/defaults";

    private static readonly Parameter[] Period =
    [
        new("from", "string", "The earliest time, as Unix seconds or ISO 8601."),
        new("to", "string", "The latest time."),
    ];

    private static readonly Parameter Step = new("step_s", "number", "Joins rows into ones this far apart.");

    private static readonly Parameter[] Paging =
        [new("limit", "integer", "The most items."), new("offset", "integer", "The items to pass over.")];

    private static readonly Parameter Point = new("point", "integer", "The point, counted from 0 in sweep order.");

    public static IReadOnlyList<Operation> All { get; } =
        [.. Runs(), .. Results(), .. Files(), .. Views(), .. Fleet(), .. Own()];

    public static Operation Find(string method, string path) =>
        All.Single(known => known.Method == method && known.Path == path);

    private static (string, Type?) Of<T>() => (Json, typeof(T));

    private static Operation[] Runs() =>
    [
        new("POST", "/api/v1/runs", Coordinator, Submit, "Submits a scenario.")
        {
            Takes = [("application/yaml", null), Of<Scenario>(), (Submission.MediaType, typeof(Submission))],
            MaxBodyBytes = YamlText.MaxBytes,
            Status = 201,
            Gives = Of<RunStatus>(),
            Parameters =
            [
                new("dry_run", "boolean", "Only check it, and answer 200 with its points and computations."),
                new("Idempotency-Key", "string", "A repeat with the same key and body answers 200 with the first run.",
                    "header"),
                new("traceparent", "string", "The trace to continue.", "header"),
            ],
        },
        new("GET", "/api/v1/runs", Coordinator, Read, "Lists runs, newest first. The Link header names the next page.")
        {
            Gives = Of<IReadOnlyList<RunStatus>>(), Parameters = Paging,
        },
        new("GET", Run, Coordinator, Read, "Shows a run.") { Gives = Of<RunStatus>() },
        new("GET", Run + "/events", Coordinator, Read, "Sends the run's status whenever it changes, until it ends.")
        {
            Gives = ("text/event-stream", null),
        },
        new("POST", Run + "/cancel", Coordinator, Submit, "Stops a run.") { Gives = Of<RunStatus>() },
        new("DELETE", Run, Coordinator, Submit,
            "Removes a run, and the files that only it needs.") { Gives = Of<Freed>() },
        new("GET", "/api/v1/status", Coordinator, Read,
            "Shows services, backlog and throughput.") { Gives = Of<PlatformStatus>() },
    ];

    private static Operation[] Results() =>
    [
        new("GET", Run + "/results", Coordinator, Read, "Gives rows of results.")
        {
            Gives = (Json, null),
            Parameters =
            [
                .. Paging,
                new("sort", "string", "A column to sort by. Each row then has its number under point."),
                new("descending", "boolean", "Sort the other way."),
            ],
        },
        new("GET", Run + "/tables/{name}", Coordinator, Read,
            "Gives a series or side table, such as simulate or fit-files.")
        {
            Gives = (Json, null), Parameters = [Point],
        },
        new("GET", Run + "/summary", Coordinator, Read,
            "Gives the best points, the Pareto front and each axis's effect.")
        {
            Gives = Of<SweepSummary>(),
            Parameters = [new("minimize", "string", "A column. May be repeated."),
                new("maximize", "string", "The same."), Paging[0]],
        },
        new("GET", Run + "/files", Coordinator, Read, "Lists a run's files.") { Gives = Of<IReadOnlyList<string>>() },
        new("GET", Run + "/files/{name}", Coordinator, Read, "Downloads one.") { Gives = (Bytes, null) },
    ];

    private static Operation[] Files() =>
    [
        new("HEAD", "/api/v1/artifacts/{sha256}", Coordinator, Submit, "Says whether a file has been uploaded."),
        new("PUT", "/api/v1/artifacts/{sha256}", Coordinator, Submit, "Uploads a file under its hash.")
        {
            Takes = [(Bytes, null)], MaxBodyBytes = ArtifactStore.MaxUploadBytes, Status = 204,
        },
        new("POST", "/api/v1/artifacts", Coordinator, Submit, "Uploads a file, and gives its hash.")
        {
            Takes = [(Bytes, null)], MaxBodyBytes = ArtifactStore.MaxUploadBytes, Status = 201, Gives = Of<FileRef>(),
        },
        new("POST", "/api/v1/inspect", Coordinator, Submit, "Says how an uploaded table is understood.")
        {
            Takes = [Of<TableFile>()], Gives = (Json, null), OnlyComputes = true,
        },
        new("GET", "/api/v1/disk", Coordinator, Read, "Shows the space that runs use.") { Gives = Of<DiskUse>() },
        new("POST", "/api/v1/disk/prune", Coordinator, Submit, "Removes old runs, and files that no run needs.")
        {
            Gives = Of<Freed>(),
            Parameters = [new("keep", "integer", "Keep so many runs."),
                new("older_than_days", "integer", "Keep younger runs.")],
        },
    ];

    private static Operation[] Views() =>
    [
        new("GET", Run + "/view", Coordinator, Read, "Gives what is needed to draw one point.")
        {
            Gives = Of<PointView>(), Parameters = [Point],
        },
        new("POST", Run + "/series", Coordinator, Submit, "Runs one point of a sweep alone, once, to keep its series.")
        {
            Status = 201, Gives = Of<RunStatus>(), Parameters = [Point],
        },
        new("GET", Run + "/grid", Coordinator, Read, "Gives a column's mean and range over one or two others.")
        {
            Gives = Of<SweepGrid>(),
            Parameters =
            [
                new("value", "string", "A column of numbers."),
                new("x", "string", "The column to group by."),
                new("y", "string", "A second one."),
                new("x_levels", "integer", "The most levels of x, up to 500."),
                new("y_levels", "integer", "The same for y."),
            ],
        },
        new("GET", "/api/v1/catalogue", Coordinator, Read, "Lists built-ins, examples and maps.")
        {
            Gives = Of<Catalogue>(),
        },
        new("POST", "/api/v1/maps", Coordinator, Submit, "Downloads the map of a place, if the operator allows it.")
        {
            Status = 201, Gives = Of<FileRef>(), Parameters = [new("place", "string", "Its name.")],
        },
        new("GET", "/api/v1/maps/{sha256}", Coordinator, Read, "Gives the roads and chargers of an uploaded map.")
        {
            Gives = Of<RoadView>(),
            Parameters =
            [
                new("box", "string", "SOUTH,WEST,NORTH,EAST in degrees. Default: all."),
                new("elevation", "string", "A height tile as HASH/NAME. May be repeated."),
            ],
        },
        new("POST", "/api/v1/live/step", Simulator, Submit, "Drives or charges a vehicle for a moment.")
        {
            Takes = [Of<LiveStep>()], MaxBodyBytes = 1 << 20, Gives = Of<LiveReading>(), OnlyComputes = true,
        },
    ];

    private static Operation[] Fleet() =>
    [
        new("POST", "/api/v1/telemetry", Estimator, Ingest, "Takes JSON Lines of samples.")
        {
            Takes = [("application/jsonl", null)],
            MaxBodyBytes = ArtifactStore.MaxUploadBytes,
            Gives = Of<TelemetryReceipt>(),
            Parameters =
            [
                new("mapping", "string", "A preset or a stored mapping."),
                new("vehicle", "string", "The vehicle of lines that name none."),
                new("estimates", "boolean",
                    "Answer with the estimate after each sample. The body may then have 8 MiB."),
            ],
        },
        new("GET", "/api/v1/vehicles", Estimator, Read, "Lists live vehicles.")
        {
            Gives = Of<VehiclePage>(),
            Parameters =
            [
                .. Paging,
                new("alerts", "boolean", "Only those with alerts."),
                new("silent", "boolean", "Only those that have fallen silent."),
            ],
        },
        new("PUT", Vehicle, Estimator, Submit, "Adds or changes a live vehicle.")
        {
            Takes = [Of<LiveVehicle>()], MaxBodyBytes = 1 << 20, Gives = Of<VehicleStatus>(),
        },
        new("GET", Vehicle, Estimator, Read, "Shows its latest estimate.") { Gives = Of<VehicleStatus>() },
        new("DELETE", Vehicle, Estimator, Submit, "Removes it.") { Status = 204 },
        new("GET", $"{Vehicle}/history", Estimator, Read, "Shows its past readings and estimates.")
        {
            Gives = Of<VehicleHistory>(), Parameters = [.. Period, Step, Paging[0]],
        },
        new("GET", $"{Vehicle}/files/{{name}}", Estimator, Read, "Exports history or load, as .csv or .parquet.")
        {
            Gives = (Bytes, null), Parameters = [.. Period, Step],
        },
        new("GET", "/api/v1/alerts", Estimator, Read, "Lists the alerts that have been raised.")
        {
            Gives = Of<AlertPage>(), Parameters = [new("vehicle", "string", "Only this one's."), .. Period, .. Paging],
        },
        new("PUT", Defaults, Estimator, Submit, "Sets the settings of vehicles that are seen for the first time.")
        {
            Takes = [Of<LiveVehicle>()], MaxBodyBytes = 1 << 20, Gives = Of<LiveVehicle>(),
        },
        new("GET", Defaults, Estimator, Read, "Shows those settings.") { Gives = Of<LiveVehicle>() },
        new("DELETE", Defaults, Estimator, Submit, "Removes them.") { Status = 204 },
        new("PUT", "/api/v1/mappings/{name}", Estimator, Submit, "Stores a mapping of fields.")
        {
            Takes = [Of<FieldMapping>()], Gives = Of<FieldMapping>(),
        },
        new("GET", "/api/v1/mappings/{name}", Estimator, Read,
            "Shows a mapping or a preset.") { Gives = Of<FieldMapping>() },
        new("GET", "/api/v1/mappings", Estimator, Read, "Lists mappings and presets.") { Gives = Of<MappingList>() },
        new("DELETE", "/api/v1/mappings/{name}", Estimator, Submit, "Removes a mapping.") { Status = 204 },
    ];

    private static Operation[] Own() =>
    [
        new("GET", "/", null, None, "The web page."),
        new("GET", "/page/{name}", null, None, "Its files."),
        new("GET", "/health/live", null, None, "Answers while the process runs.") { Gives = ("text/plain", null) },
        new("GET", "/health/ready", null, None,
            "Answers 503 while something that it needs is away.") { Gives = ("text/plain", null) },
        new("GET", "/metrics", null, Read,
            "Gives the process's metrics for Prometheus.") { Gives = ("text/plain", null) },
        new("GET", "/openapi/v1.json", null, Read, "Gives this document.") { Gives = (Json, null) },
        new("POST", "/internal/runs/{id}/spans", null, Submit, "Adds the gateway's span to a run."),
    ];
}
