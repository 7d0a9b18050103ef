using BatteryPlatform.Physics.Lanes;

namespace BatteryPlatform.Physics.Cells;

/// <summary>
/// V = OCV(surface) + M·h − R₀·I − ΣVⱼ. With parts left out it is the ohmic, ideal and nominal models too.
/// </summary>
internal sealed class TheveninSource<T> : VoltageSource<T> where T : unmanaged, ILanes<T>
{
    /// <summary>A resistance that is tabled over current is found by repeated substitution.</summary>
    private const int SubstitutionRounds = 8;

    private readonly LaneArray<T> _surfaceOcv;
    private readonly LaneArray<T> _r0;
    private readonly RcLanes<T>[] _pairs;
    private readonly LaneArray<T> _hysteresisV;
    private readonly HysteresisLanes<T>? _hysteresis;
    private readonly DiffusionLanes<T>? _diffusion;

    /// <summary>Without diffusion, the surface is like the bulk.</summary>
    private readonly ParameterLanes<T> _atSurface;

    public TheveninSource(CellModel shape, CellBank<T> bank) : base(bank)
    {
        const int First = CellState<T>.CommonRows;
        Rows = shape.Pairs.Length;
        if (shape.HysteresisV is not null)
        {
            _hysteresisV = bank.Parameters[shape.HysteresisV];
            _hysteresis = new HysteresisLanes<T>(First + Rows, bank);
            Rows++;
        }

        _diffusion = shape.Lags.Length == 0 ? null : new DiffusionLanes<T>(shape, First + Rows, bank);
        Rows += shape.Lags.Length;
        _atSurface = _diffusion?.Parameters ?? bank.Parameters;
        Ocv = bank.Parameters[shape.Ocv];
        _surfaceOcv = _atSurface[shape.Ocv];
        _r0 = _atSurface[shape.R0];
        _pairs = [.. shape.Pairs.Select((pair, index) => new RcLanes<T>(pair, First + index, _atSurface, bank))];
        Iterations = shape.R0.DependsOnCurrent ? SubstitutionRounds : 1;
    }

    public override LaneArray<T> Ocv { get; }

    public override int Rows { get; }

    public override int Iterations { get; }

    public override void Load(int lane, CellModel model)
    {
        _diffusion?.Load(lane, model);
        _hysteresis?.Load(lane, model.Spec.Hysteresis!.Rate / model.CapacityC);
    }

    public override void Start(int lane, CellModel model, in CellStart start, CellState<T> state)
    {
        if (_hysteresis is not null)
        {
            state[_hysteresis.Row].Lane(lane) = start.Hysteresis ?? model.Spec.Hysteresis!.Initial;
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Evaluate(CellState<T> at)
    {
        _diffusion?.Evaluate(at);
        LaneArray<T> ocv = _surfaceOcv, ohm = Bank.Ohm, r0 = _r0, scale = Bank.OhmScale;
        LaneArray<T> emf = Bank.Emf, firstPair = at[CellState<T>.CommonRows];
        nint count = Bank.Vectors;
        nint end = count * _pairs.Length;
        for (nint i = 0; i < count; i++)
        {
            T volts = ocv[i];
            for (nint pair = i; pair < end; pair += count)
            {
                volts -= firstPair[pair];
            }

            (emf[i], ohm[i]) = (volts, SeriesOhm(r0[i], scale[i]));
        }

        if (_hysteresis is not null)
        {
            LaneArray<T> height = _hysteresisV, state = at[_hysteresis.Row];
            for (nint i = 0; i < count; i++)
            {
                emf[i] = T.MulAdd(height[i], state[i], emf[i]);
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Linearise(CellState<T> at)
    {
        _atSurface.FollowCurrent(Surface(at));
        for (int i = 0; i < Bank.Vectors; i++)
        {
            Bank.Ohm[i] = SeriesOhm(_r0[i], Bank.OhmScale[i]);
        }
    }

    [MethodImpl(AggressiveOptimization)]
    public override void Advance(CellState<T> state, CellState<T> at, TimeStep<T> step)
    {
        _diffusion?.Parameters.FollowCurrent(_diffusion.Surface);
        foreach (RcLanes<T> pair in _pairs)
        {
            pair.Advance(state, step);
        }

        _diffusion?.Advance(state, step);
        _hysteresis?.Advance(state, step);
    }

    public override double SettledOhm(int lane) => _pairs.Sum(pair => pair.Ohm(lane));

    [MethodImpl(AggressiveOptimization)]
    public override T OhmPerSecond(int vector, T steepestRestV)
    {
        T sum = _hysteresis is null ? 0.0 : 2.0 * _hysteresisV[vector] * _hysteresis.PerCoulomb[vector];
        sum += _diffusion is null ? 0.0 : steepestRestV * _diffusion.SocPerCoulomb(vector);
        foreach (RcLanes<T> pair in _pairs)
        {
            sum += pair.OhmPerSecond(vector);
        }

        return sum;
    }

    [MethodImpl(AggressiveInlining)]
    private CellState<T> Surface(CellState<T> at) => _diffusion is null ? at : _diffusion.Surface;

    /// <summary>A polynomial may turn negative outside the range that it was fitted on.</summary>
    [MethodImpl(AggressiveInlining)]
    private static T SeriesOhm(T r0, T scale) => T.Max(r0, 0.0) * scale;
}
