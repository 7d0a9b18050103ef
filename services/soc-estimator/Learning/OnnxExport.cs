using BatteryPlatform.Formats.Estimators;
using Google.Protobuf;
using Onnx;

namespace BatteryPlatform.SocEstimator.Learning;

/// <summary>A trained network as an ONNX model: rows of raw inputs in, and the state of charge out.</summary>
internal static class OnnxExport
{
    private const int Float = (int)TensorProto.Types.DataType.Float;

    public static byte[] Of(TrainedEstimator trained)
    {
        var graph = new GraphProto { Name = "soc-estimator" };
        string Constant(string name, double[] values, params long[] shape)
        {
            graph.Initializer.Add(new TensorProto
            {
                Name = name,
                DataType = Float,
                Dims = { shape },
                FloatData = { values.Select(value => (float)value) },
            });
            return name;
        }

        string Node(string operation, params string[] inputs)
        {
            graph.Node.Add(
                new NodeProto { OpType = operation, Input = { inputs }, Output = { $"n{graph.Node.Count}" } });
            return graph.Node[^1].Output[0];
        }

        int count = trained.Means.Length;
        string last = Node("Sub", "inputs", Constant("means", trained.Means, count));
        last = Node("Div", last, Constant("scales", trained.Scales, count));
        foreach ((int index, DenseLayer layer) in trained.Layers!.Index())
        {
            int units = layer.Biases.Length;
            string weights = Node("Transpose",
                Constant($"weights{index}", layer.Weights, units, layer.Weights.Length / units));
            last = Node("Gemm", index == 0 ? last : Node("Relu", last), weights,
                Constant($"biases{index}", layer.Biases, units));
        }

        Node("Clip", last, Constant("empty", [0]), Constant("full", [1]));
        graph.Node[^1].Output[0] = "soc";
        graph.Input.Add(Rows("inputs", count));
        graph.Output.Add(Rows("soc", 1));
        return new ModelProto
        {
            IrVersion = 7,
            OpsetImport = { new OperatorSetIdProto { Version = 13 } },
            ProducerName = "BatteryPlatform",
            DocString = $"Inputs, for one cell: {string.Join(", ", Inputs.Names(trained.AveragesS))}. {trained.Source}",
            Graph = graph,
        }.ToByteArray();
    }

    private static ValueInfoProto Rows(string name, int columns)
    {
        var shape = new TensorShapeProto();
        shape.Dim.Add([new() { DimParam = "rows" }, new TensorShapeProto.Types.Dimension { DimValue = columns }]);
        return new() { Name = name, Type = new() { TensorType = new() { ElemType = Float, Shape = shape } } };
    }
}
