namespace BatteryPlatform.Physics.Cells;

/// <summary>A checked <see cref="Cell"/>, reduced to what its model uses and made ready for simulation.</summary>
internal sealed class CellModel
{
    private const int ProbeKnots = 100;
    private double _meanRestV;
    private double _steepestRestV = -1;

    public CellModel(Cell spec)
    {
        Spec = spec;
        bool thevenin = spec.Model == CellModelKind.Thevenin;
        bool lossless = spec.Model is CellModelKind.Ideal or CellModelKind.Nominal;
        Ocv = spec.Model == CellModelKind.Nominal
            ? Parameter.Constant(spec.NominalVoltageV ?? As(CellModelKind.Ideal).NominalVoltageV)
            : Compile(spec.OcvV) ?? Parameter.Constant(0);
        R0 = (lossless ? null : Compile(spec.R0Ohm)) ?? Parameter.Constant(0);
        Pairs = thevenin ? [.. spec.Rc.Select(Compile)] : [];
        Lags = thevenin && spec.Diffusion is { } lags
            ? [.. lags.Select(Compile)]
            : [];
        HysteresisV = thevenin ? Compile(spec.Hysteresis?.VoltageV) : null;
        EntropicVK = spec.HeatCapacityJK is null ? null : Compile(spec.EntropicVK);
        Linear = spec.Model == CellModelKind.Linear ? LinearCoefficients.Of(this) : default;
        Shape = string.Join(
            '|',
            spec.Model is CellModelKind.Linear or CellModelKind.Tremblay ? spec.Model.ToString() : "",
            Ocv.Shape,
            R0.Shape,
            string.Concat(Pairs.Select(pair => pair.Shape)),
            string.Concat(Lags.Select(lag => lag.Shape)),
            HysteresisV?.Shape,
            EntropicVK?.Shape,
            spec.Ageing is null ? "" : "ageing",
            spec.ActivationEnergyJMol == 0 ? "" : "arrhenius");
    }

    public Cell Spec { get; }

    /// <summary>Cells of one shape run the same instructions, so they can share a block of lanes.</summary>
    public string Shape { get; }

    public Parameter Ocv { get; }

    public Parameter R0 { get; }

    public PairModel[] Pairs { get; }

    /// <summary>The lags of diffusion. Each is a pair whose "voltage" is a state of charge.</summary>
    public PairModel[] Lags { get; }

    public Parameter? HysteresisV { get; }

    public Parameter? EntropicVK { get; }

    /// <summary>The parameters that are read at the cell's own state of charge.</summary>
    public ParameterSet AtBulk => field ??= new(Lags.Length == 0
        ? [Ocv, HysteresisV, EntropicVK, .. Resistive]
        : [Ocv, HysteresisV, EntropicVK, .. Lags.SelectMany(lag => lag.Parameters)]);

    /// <summary>Those that a cell with diffusion reads at the state of charge of its surface.</summary>
    public ParameterSet AtSurface => field ??= new([Ocv, .. Resistive]);

    public LinearCoefficients Linear { get; }

    public double CapacityC => 3600 * Spec.CapacityAh;

    public double MinVoltageV => Spec.MinVoltageV ?? double.NegativeInfinity;

    public double MaxVoltageV => Spec.MaxVoltageV ?? double.PositiveInfinity;

    public double NominalVoltageV => Spec.NominalVoltageV ?? MeanRestV;

    /// <summary>The rest voltage of a new cell at 25 °C, averaged over state of charge.</summary>
    public double MeanRestV => _meanRestV > 0 ? _meanRestV : _meanRestV = RestCurve().Average();

    /// <summary>
    /// The steepest rise of that voltage with state of charge, which bounds the step at held voltage.
    /// </summary>
    public double SteepestRestV => _steepestRestV >= 0 ? _steepestRestV : _steepestRestV = Steepest(RestCurve());

    private IEnumerable<Parameter?> Resistive => [R0, .. Pairs.SelectMany(pair => pair.Parameters)];

    /// <summary>The same cell under other equations.</summary>
    public CellModel As(CellModelKind kind) => new(Spec with { Model = kind });

    private static Parameter? Compile(CellParameter? spec) => spec is null ? null : new Parameter(spec);

    private static PairModel Compile(RcPair pair) =>
        new(
            new Parameter(pair.ROhm!),
            new Parameter(pair.TauS ?? pair.CF!),
            ByCapacitance: pair.TauS is null,
            Compile(pair.SaturationV));

    private static PairModel Compile(Diffusion lag) =>
        new(new Parameter(lag.SocPerA!), new Parameter(lag.TauS!), ByCapacitance: false, null) { IsLag = true };

    // The first interval is left out, because the Tremblay model is singular at empty.
    private static double Steepest(double[] curve) =>
        ProbeKnots * curve.Skip(1).Zip(curve.Skip(2), (below, above) => Math.Abs(above - below)).Max();

    private double[] RestCurve()
    {
        using var probe = new CellProbe(this);
        return [.. Enumerable.Range(0, ProbeKnots).Select(knot => probe.RestVoltageV((knot + 0.5) / ProbeKnots))];
    }
}

/// <summary>An RC pair: its resistance, and its time constant or its capacitance.</summary>
internal sealed record PairModel(Parameter Ohm, Parameter TauOrFarad, bool ByCapacitance, Parameter? SaturationV)
{
    public Parameter?[] Parameters => [Ohm, TauOrFarad, SaturationV];

    public bool TauIsConstant => !ByCapacitance && TauOrFarad.IsConstant;

    /// <summary>It is a lag of diffusion, and is read at the bulk's state of charge and not at the surface's.</summary>
    public bool IsLag { get; init; }

    /// <summary>Its time constant is a table over what <see cref="GainRefresh{T}"/> watches.</summary>
    public bool MayKeepGain => !ByCapacitance && TauOrFarad.Form switch
    {
        ParameterForm.OverCelsius => true,
        ParameterForm.OverSoc or ParameterForm.OverSocAndCelsius => !IsLag,
        _ => false,
    };

    public string Shape => $"{Ohm.Shape}{(ByCapacitance ? 'c' : 't')}{TauOrFarad.Shape}s{SaturationV?.Shape};";
}
