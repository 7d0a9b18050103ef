using BatteryPlatform.Controllers.Optimisation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Mpc;

/// <summary>Gives the decisions that the MPC made on an earlier run of a trip, in place of solving again.</summary>
/// <remarks>
/// The same measurements give the same decisions. So the playback is the MPC's own run if the vehicle is in the
/// recorded state, to the bit, at each of them. If not, the run is of no use, and the caller must solve.
/// </remarks>
internal sealed class MpcPlayback(MpcDecision[] decisions) : ITripController
{
    private int _next;
    private bool _hasDiverged;
    private Commands _held;
    private double _heldUntilS = double.NegativeInfinity;

    /// <summary>The trip has come to each recorded decision, and has needed no other.</summary>
    public bool IsFaithful => !_hasDiverged && _next == decisions.Length;

    public List<Solution> Solutions => [.. decisions.Select(decision => decision.Solution)];

    public Commands Approach(Trip trip, double cycleS)
    {
        if (trip.Plant.Pack.TimeS >= _heldUntilS - MpcController.TimeRoundingS && Take(trip.Plant) is { } decision)
        {
            _held = decision.Commands;
            _heldUntilS = decision.TimeS + decision.HoldS;
        }

        return _held;
    }

    public IEnumerable<ChargeStep> Charge(Trip trip)
    {
        _heldUntilS = double.NegativeInfinity;
        while (!MpcDecision.IsCharged(trip.Plant, trip.Stops[trip.Leg].TargetSoc) && Take(trip.Plant) is { } decision)
        {
            foreach (ChargeStep step in decision.ChargeSteps(trip.Plant))
            {
                yield return step;
            }
        }
    }

    /// <returns>Null once the trip is no longer the recorded one.</returns>
    private MpcDecision? Take(VehiclePlant plant)
    {
        _hasDiverged = _hasDiverged
            || _next == decisions.Length
            || decisions[_next].TimeS != plant.Pack.TimeS
            || decisions[_next].State != plant.State;
        return _hasDiverged ? null : decisions[_next++];
    }
}
