using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Artifacts;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>Finds the computations of a stage that an earlier run of another grid has made already.</summary>
/// <remarks>
/// If the donor has let its series go, a row still serves where every later stage can copy its own rows too.
/// </remarks>
internal sealed class DonatedRows : IDisposable
{
    private readonly StageGrid _grid;
    private readonly CommonPoints _common;
    private readonly int[] _donorPlace;

    /// <summary>The classes on an axis at which a later stage must compute something.</summary>
    private readonly HashSet<(int Axis, int Class)> _taken = [];
    private readonly bool _allAreTaken;

    public DonatedRows(ComputeBatch order, RunPlan plan, Stage stage, ArtifactCache cache)
    {
        CommonPoints CommonOf(Stage of, Donor from) => cache.Cached(
            $"{order.Plan} {from.Plan} {of.Name}",
            () => new CommonPoints(plan, cache.Get(from.Plan, RunPlan.Read), of));

        Donor donor = order.Donors[stage.Name];
        RunPlan donorPlan = cache.Get(donor.Plan, RunPlan.Read);
        _grid = new StageGrid(plan, stage);
        _common = CommonOf(stage, donor);
        _donorPlace = new int[donorPlan.Axes.Count];
        Reader = new StageReader(donorPlan, stage, cache.Get(donor.Manifest, Manifest.Read), cache);
        HasOutputs = donor.HasOutputs;

        _allAreTaken = plan.ShowsOutputs(stage);
        foreach (Stage later in plan.BuildingOn(stage))
        {
            if (!order.Donors.TryGetValue(later.Name, out Donor? its) || (plan.ShowsOutputs(later) && !its.HasOutputs))
            {
                _allAreTaken = true;
                continue;
            }

            foreach ((int axis, int index) in CommonOf(later, its).Lacking)
            {
                if (_grid.ClassesOn(axis) is { } classes)
                {
                    _taken.Add((axis, classes.Of(index)));
                }
                else
                {
                    _allAreTaken = true;
                }
            }
        }
    }

    /// <summary>It stands at the row that was found last.</summary>
    public StageReader Reader { get; }

    public bool HasOutputs { get; }

    /// <summary>Says whether the donor has all that this run needs of the computation at a place.</summary>
    public bool MoveTo(int[] place) =>
        _common.TryFind(place, _donorPlace) && (HasOutputs || !OutputsAreTaken(place)) && Reader.MoveTo(_donorPlace);

    public void Dispose() => Reader.Dispose();

    private bool OutputsAreTaken(int[] place) => _allAreTaken
        || _grid.Axes.Any(axis => _taken.Contains((axis.Index, axis.Classes.Of(place[axis.Index]))));
}
