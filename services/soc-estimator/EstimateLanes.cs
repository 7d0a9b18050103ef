using System.Runtime.CompilerServices;
using BatteryPlatform.Physics.Lanes;
using BatteryPlatform.SocEstimator.Filters;

namespace BatteryPlatform.SocEstimator;

/// <summary>Runs the filters of several points side by side, each at its own place in its own readings.</summary>
/// <remarks>
/// Nearly every sample is routine, and the lanes take one each in a round. For any other, a run takes its belief out
/// of its lane and steps alone. Both ways give the same bits. A lane whose run is over takes the next run.
/// </remarks>
internal sealed class EstimateLanes<T> : IDisposable where T : unmanaged, ILanes<T>
{
    private readonly KalmanFilter<T> _filter;
    private readonly EstimateRun?[] _runs = new EstimateRun[T.Count];
    private readonly LaneArray<T> _beliefs;
    private Measurement<T> _held, _now;
    private T _seconds, _unseenC, _recentV, _squaredError;

    /// <param name="shape">The estimator of any run. Runs may differ in their noises, but not in their states.</param>
    public EstimateLanes(Estimator shape)
    {
        _filter = new KalmanFilter<T>(shape.Cell, shape.Plan.Health, shape.Plan.Settings, shape.Plan.Method);
        _beliefs = _filter.Cell.Allocate(_filter.Size);
    }

    /// <summary>Runs and reports them all. It asks for a run only when a lane is free.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(IEnumerable<EstimateRun> runs, CancellationToken cancel)
    {
        using IEnumerator<EstimateRun> waiting = runs.GetEnumerator();
        int busy = 0;
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (Refill(lane, waiting, cancel))
            {
                busy++;
            }
        }

        while (busy > 1)
        {
            cancel.ThrowIfCancellationRequested();
            StepTogether();
            for (int lane = 0; lane < T.Count; lane++)
            {
                if (_runs[lane] is not { } run)
                {
                    continue;
                }

                run.MoveOn();
                if (run.IsOver || !run.Estimator.IsRoutine(run.State, run.Next))
                {
                    Leave(lane, run);
                    if (!Refill(lane, waiting, cancel))
                    {
                        busy--;
                    }
                }
            }
        }

        // The last run is quicker alone than among idle lanes.
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (_runs[lane] is { } last)
            {
                Leave(lane, last);
                last.FinishAlone(cancel);
            }
        }
    }

    public void Dispose() => _filter.Dispose();

    /// <summary>A lane without a run goes on with its last readings, and nobody looks at it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StepTogether()
    {
        _held = _now;
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (_runs[lane] is { } run)
            {
                ref Estimate head = ref Estimator.Head(run.State);
                (LaneMath.Lane(ref _seconds, lane), LaneMath.Lane(ref _unseenC, lane)) = head.BeginRoutine(run.Next);
                _now.Set(lane, head.Held);
            }
        }

        Gaussian<T> belief = _filter.In(_beliefs.AsSpan(_filter.Size));
        _filter.Predict(belief, _held, _seconds, _unseenC);
        _squaredError = _filter.Correct(belief, _now, _held.CurrentA, ref _recentV, _seconds);
        ref T soc = ref belief.Mean[0];
        ref T variance = ref belief[0, 0];
        for (int lane = 0; lane < T.Count; lane++)
        {
            if (_runs[lane] is { } run)
            {
                ref Estimate head = ref Estimator.Head(run.State);
                head.NoteError(LaneMath.Lane(ref _squaredError, lane), LaneMath.Lane(ref _seconds, lane));
                head.NoteBelief(LaneMath.Lane(ref soc, lane), LaneMath.Lane(ref variance, lane));
            }
        }
    }

    /// <summary>Steps the lane's run alone up to a routine sample, and takes another run if that one ends.</summary>
    /// <returns>False if no run is left for the lane.</returns>
    private bool Refill(int lane, IEnumerator<EstimateRun> waiting, CancellationToken cancel)
    {
        while (_runs[lane] is not null || waiting.MoveNext())
        {
            EstimateRun run = _runs[lane] ??= waiting.Current;
            while (!run.IsOver && !run.Estimator.IsRoutine(run.State, run.Next))
            {
                cancel.ThrowIfCancellationRequested();
                run.Step();
            }

            if (!run.IsOver)
            {
                Enter(lane, run);
                return true;
            }

            run.Report();
            _runs[lane] = null;
        }

        return false;
    }

    private void Enter(int lane, EstimateRun run)
    {
        Span<double> belief = run.Estimator.Belief(run.State);
        for (int index = 0; index < belief.Length; index++)
        {
            LaneMath.Lane(ref _beliefs[index], lane) = belief[index];
        }

        ref Estimate head = ref Estimator.Head(run.State);
        _now.Set(lane, head.Held);
        LaneMath.Lane(ref _recentV, lane) = head.RecentV;
        _filter.SetNoise(lane, run.Estimator.Plan.Settings);
    }

    private void Leave(int lane, EstimateRun run)
    {
        Span<double> belief = run.Estimator.Belief(run.State);
        for (int index = 0; index < belief.Length; index++)
        {
            belief[index] = LaneMath.Lane(ref _beliefs[index], lane);
        }

        Estimator.Head(run.State).RecentV = LaneMath.Lane(ref _recentV, lane);
    }
}
